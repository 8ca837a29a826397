//! No slip of the hand makes the reader, the player or the exchange fail.

mod support;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use strikebook_scenario::{Error, Script};
use support::{files_under, scenarios};

const ODD_WORDS: [&str; 14] = [
    "",
    "0",
    "-1",
    "-",
    "?",
    ",",
    "@",
    "=",
    "4294967295",
    "4294967296",
    "214748",
    "0.0001",
    "\u{e9}",
    "\n",
];

#[test]
fn a_mistyped_scenario_is_played_or_called_malformed() {
    let cases: Vec<_> =
        files_under("tests/scenarios").iter().flat_map(|it| scenarios(it)).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut played, mut malformed) = (0, 0);
    for (_, body) in cases.iter().cycle().take(6_000) {
        // A setting's value is mistyped on its own too.
        let spaced = body.replace('\n', " \n ").replace('=', "= ");
        let mut words: Vec<&str> = spaced.split(' ').collect();
        let [place, other] = [(); 2].map(|()| random.random_range(0..words.len()));
        let stray = ODD_WORDS[random.random_range(0..ODD_WORDS.len())];
        words[place] = if random.random_bool(0.5) { words[other] } else { stray };
        let text = words.join(" ").replace("= ", "=");
        match Script::read("typo.scn", &text).and_then(|script| script.play(false, |_| Ok(()))) {
            Ok(_) => played += 1,
            Err(Error::Input(_)) => malformed += 1,
            Err(error) => panic!("{error}\n{text}"),
        }
    }
    assert!(played > 600 && malformed > 600, "{played} played, {malformed} malformed");
}
