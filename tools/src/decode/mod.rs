//! `strikebook decode`: the BOE and PITCH messages in a packet capture.

mod capture;
mod fields;
mod flows;
mod stream;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;

use serde_json::json;

use self::fields::Decoded;
use self::flows::{Flows, Packet};
use crate::failure::Failure;
use crate::output::{self, Output};

/// The version of the `--json` value.
const FORMAT_VERSION: u32 = 1;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A pcap or pcapng file, or - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Take all PITCH for the complex feed, whose short prices are signed. Without it, an address
    /// counts as that feed's once a strategy has been defined there
    #[arg(long)]
    complex: bool,
    /// Print one JSON value in place of a line for each message
    #[arg(long)]
    json: bool,
}

/// Writes each message as it is found.
struct Printer {
    out: Output,
    json: bool,
    count: u64,
}

impl Printer {
    fn print(&mut self, packet: &Packet<'_>, message: &Decoded) -> io::Result<()> {
        self.count += 1;
        let (time, from, to) = (packet.time.to_string(), packet.from, packet.to);
        let Decoded { protocol, unit, sequence, name, .. } = message;
        if !self.json {
            let head =
                format_args!("{time} {from} > {to} {protocol} unit={unit} seq={sequence} {name}");
            return writeln!(self.out, "{head}{}", message.fields_as_text());
        }
        let value = json!({
            "time": time, "from": from, "to": to, "protocol": protocol, "unit": unit,
            "sequence": sequence, "message": name, "fields": message.fields_as_json(),
        });
        write!(self.out, "{}{value}", if self.count > 1 { "," } else { "" })
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let in_file = |cause: &dyn std::fmt::Display| {
        Failure::input(format_args!("{}: {cause}", arguments.file.display()))
    };
    let input: Box<dyn Read> = match arguments.file.to_str() {
        Some("-") => Box::new(io::stdin().lock()),
        _ => Box::new(File::open(&arguments.file).map_err(|cause| in_file(&cause))?),
    };
    let mut capture = capture::Capture::open(input).map_err(|cause| in_file(&cause))?;
    let mut printer = Printer { out: Output::stdout(), json: arguments.json, count: 0 };
    if arguments.json {
        write!(printer.out, r#"{{"format":{FORMAT_VERSION},"messages":["#)
            .map_err(Failure::output)?;
    }
    let (mut flows, mut written) = (Flows::new(arguments.complex), Ok(()));
    let mut print = |packet: &Packet<'_>, message| {
        if written.is_ok() {
            written = printer.print(packet, &message);
        }
    };
    let read = capture.each_packet(|packet| flows.take(&packet, |message| print(&packet, message)));
    flows.finish(&mut print);
    // What came before a fault in the file is still printed whole.
    let end = if arguments.json { "]}\n" } else { "" };
    let ended =
        written.and_then(|()| write!(printer.out, "{end}")).and_then(|()| printer.out.flush());
    ended.map_err(Failure::output)?;
    capture.warnings().into_iter().chain(flows.warnings()).for_each(output::warn);
    read.map_err(|cause| in_file(&cause))?;
    match printer.count {
        0 => Err(in_file(&"it holds no BOE or PITCH message")),
        _ => Ok(()),
    }
}
