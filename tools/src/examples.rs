//! The examples that end each command's `--help`.

/// What an example does, and its command line.
type Example = (&'static str, &'static str);

/// Each command's examples. The program's own have no name.
const EXAMPLES: [(&str, &[Example]); 11] = [
    (
        "",
        &[
            ("Measure an exchange under 200,000 quotes a second", "strikebook load"),
            ("Run one for your own clients", "strikebook serve"),
            ("See a command's flags and examples", "strikebook help load"),
        ],
    ),
    (
        "load",
        &[
            ("Start a server, and measure it for 10 s", "strikebook load"),
            ("Quote a real chain", "strikebook load --chain quotedata.csv --rate 50000"),
            ("Add spreads and their auctions", "strikebook load --mix complex"),
            ("Time the embedding API, with no sockets", "strikebook load --embedded"),
            ("Send in bursts", "strikebook load --arrival poisson --burst 20x,5ms,every=1s"),
            ("Open every class at once", "strikebook load --mix open"),
            ("Find the cause of a spike", "strikebook load --stamps --samples samples.csv"),
            ("Draw the run on one page", "strikebook load --report run.html"),
            (
                "Raise the rate until a goal fails",
                "strikebook load --sweep --until 'p99>200us' --duration 2s",
            ),
            ("Measure with a journal", "strikebook load --data journal --durability write"),
            (
                "Send a journal's traffic, ten times as fast",
                "strikebook load --from journal --speed 10",
            ),
            ("Fail a build that is slow", "strikebook load --fail-if 'p99>50us'"),
            (
                "Load a server on another box, with the logins of `config --for-load`",
                "strikebook load --connect 10.0.0.1:9300 --admin 10.0.0.1:9302 --logins logins.toml",
            ),
        ],
    ),
    (
        "serve",
        &[
            ("Serve a generated market, with the demo logins", "strikebook serve"),
            ("Keep all that is acknowledged, across restarts", "strikebook serve --data journal"),
            (
                "Keep it on a NATS cluster",
                "strikebook serve --durability replicated --nats nats://127.0.0.1:4222",
            ),
            (
                "Stand by for that server",
                "strikebook serve --nats nats://127.0.0.1:4222 --standby --listen 127.0.0.1:9400",
            ),
            ("List a real chain", "strikebook serve --chain quotedata.csv"),
            (
                "Send market data, and allow faults",
                "strikebook serve --pitch 127.0.0.1:30001 --test-controls",
            ),
            ("Take free ports, and print them", "strikebook serve --listen 127.0.0.1:0 --json"),
            (
                "Use your own logins, and place the threads",
                "strikebook serve --config exchange.toml --shards 2 --cpus net=1,shards=2-3",
            ),
        ],
    ),
    (
        "replay",
        &[
            ("Check a data folder", "strikebook replay journal"),
            ("See what happened to an order, and why", "strikebook replay journal --order A17"),
            (
                "Make a series' history into a scenario",
                "strikebook replay journal --series SPY270115C00600000 --to-scenario spy.scn",
            ),
        ],
    ),
    (
        "compare",
        &[
            ("Store a baseline", "strikebook load --rounds 10 --duration 1s --json > a.json"),
            ("Compare another run with it", "strikebook compare a.json b.json"),
            (
                "Set your own thresholds",
                "strikebook compare a.json b.json --threshold p50=5%,p99=off",
            ),
        ],
    ),
    (
        "decode",
        &[
            ("Print a capture's messages", "strikebook decode session.pcapng"),
            ("Give them to a program", "strikebook decode --complex --json feed.pcap"),
        ],
    ),
    (
        "doctor",
        &[
            ("Check this box", "strikebook doctor"),
            ("Place a larger exchange", "strikebook doctor --shards 8 --net-threads 2"),
            ("Watch for rare stalls", "strikebook doctor --duration 1m --json > box.json"),
        ],
    ),
    (
        "chain",
        &[
            ("See what a file holds", "strikebook chain quotedata.csv"),
            ("Keep a clean copy, with wire symbols", "strikebook chain export.txt > clean.csv"),
        ],
    ),
    (
        "run",
        &[
            ("Play a scenario, and see why each thing happened", "strikebook run opening.scn"),
            ("Check many", "strikebook run --quiet scenarios/*.scn"),
        ],
    ),
    (
        "config",
        &[
            ("Start a configuration file", "strikebook config > exchange.toml"),
            (
                "Set up a server at 10.0.0.1 for load from another box",
                "strikebook config --for-load --listen 10.0.0.1:9300",
            ),
        ],
    ),
    (
        "completions",
        &[
            (
                "For bash",
                "strikebook completions bash > ~/.local/share/bash-completion/completions/strikebook",
            ),
            ("For zsh, in a folder on $fpath", "strikebook completions zsh > ~/.zfunc/_strikebook"),
            (
                "For fish",
                "strikebook completions fish > ~/.config/fish/completions/strikebook.fish",
            ),
        ],
    ),
];

const EXIT_STATUS: &str =
    "Exit status: 0 for success, 1 for a failed run or check, 2 for bad usage or input.";

/// `program`, with the examples at the end of its help and of each command's.
pub(crate) fn attach(program: clap::Command) -> clap::Command {
    program.help_template(template("")).mut_subcommands(|command| {
        let template = template(command.get_name());
        command.help_template(template)
    })
}

fn of(command: &str) -> &'static [Example] {
    EXAMPLES.iter().find(|(name, _)| *name == command).map_or(&[], |(_, examples)| examples)
}

/// Unlike `after_help`, a template is not wrapped to the terminal, so its lines can be pasted.
fn template(command: &str) -> String {
    let examples = of(command).iter().map(|(purpose, line)| format!("  # {purpose}\n  {line}\n"));
    let usual = "{about-with-newline}\n{usage-heading} {usage}\n\n{all-args}";
    format!("{usual}\n\nExamples:\n{}\n{EXIT_STATUS}", examples.collect::<String>())
}

#[cfg(test)]
mod tests {
    use clap::error::ErrorKind;

    use super::*;
    use crate::cli::program;

    #[test]
    fn every_command_has_an_example_of_itself() {
        for command in program().get_subcommands().map(clap::Command::get_name) {
            let start = format!("strikebook {command}");
            assert!(of(command).iter().any(|(_, line)| line.starts_with(&start)), "{command}");
        }
    }

    #[test]
    fn every_example_is_accepted() {
        for (_, line) in EXAMPLES.iter().flat_map(|(_, examples)| *examples) {
            let words = shlex::split(line).unwrap().into_iter().take_while(|word| word != ">");
            if let Err(error) = program().try_get_matches_from(words) {
                assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{line}: {error}");
            }
        }
    }
}
