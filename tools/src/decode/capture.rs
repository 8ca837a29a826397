//! The UDP and TCP packets of a pcap or pcapng file.

use std::io::{Cursor, Read};
use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, NetSlice, SlicedPacket, TransportSlice};
use jiff::Timestamp;
use pcap_parser::traits::{PcapNGPacketBlock, PcapReaderIterator};
use pcap_parser::{Block, LegacyPcapReader, Linktype, PcapBlockOwned, PcapError, PcapNGReader};

use super::flows::{Packet, Segment};
use crate::output::counted;

/// The most bytes of one block of a file.
const LARGEST_BLOCK: usize = 4 << 20;

/// Where packets were captured.
#[derive(Clone, Copy)]
struct Interface {
    link: Linktype,
    ticks_per_second: u64,
    offset_seconds: i64,
}

pub(super) struct Capture {
    reader: Box<dyn PcapReaderIterator>,
    interfaces: Vec<Interface>,
    /// Frames that were cut short by the capture, fragments, or of a link that is not known.
    unreadable: usize,
}

impl Capture {
    pub(super) fn open(mut input: Box<dyn Read>) -> Result<Self, String> {
        // A pipe may give less at a time than a file's header.
        let mut start = Vec::new();
        input.by_ref().take(1 << 16).read_to_end(&mut start).map_err(|cause| cause.to_string())?;
        let is_next_generation = start.starts_with(b"\n\r\r\n");
        let input = Cursor::new(start).chain(input);
        let reader = match is_next_generation {
            true => PcapNGReader::new(LARGEST_BLOCK, input)
                .map(|it| Box::new(it) as Box<dyn PcapReaderIterator>),
            false => LegacyPcapReader::new(LARGEST_BLOCK, input).map(|it| Box::new(it) as _),
        };
        let reader = reader.map_err(|_| "it is not a pcap or pcapng capture")?;
        Ok(Self { reader, interfaces: Vec::new(), unreadable: 0 })
    }

    pub(super) fn each_packet(&mut self, mut each: impl FnMut(Packet<'_>)) -> Result<(), String> {
        loop {
            let at = self.reader.consumed();
            match self.reader.next() {
                Ok((size, block)) => {
                    if let Some(frame) = frame(&block, &mut self.interfaces) {
                        match packet(frame) {
                            Ok(packet) => packet.into_iter().for_each(&mut each),
                            Err(Unreadable) => self.unreadable += 1,
                        }
                    }
                    self.reader.consume(size);
                }
                Err(PcapError::Eof) => return Ok(()),
                Err(PcapError::Incomplete(_)) => {
                    self.reader.refill().map_err(|_| format!("it cannot be read past byte {at}"))?
                }
                Err(PcapError::UnexpectedEof) => {
                    return Err(format!("it ends inside the block at byte {at}"));
                }
                Err(PcapError::BufferTooSmall) => {
                    return Err(format!("the block at byte {at} is over 4 MiB"));
                }
                Err(_) => return Err(format!("the block at byte {at} is damaged")),
            }
        }
    }

    pub(super) fn warnings(&self) -> Option<String> {
        let frames = counted(self.unreadable, "frame", "frames");
        (self.unreadable > 0).then(|| {
            format!("passed over {frames}: cut short, fragmented, or of an unknown link type")
        })
    }
}

/// A frame's interface, if the file has described it, its time in ticks, and its bytes.
type Frame<'a> = (Option<Interface>, u128, &'a [u8]);

/// The frame in a block. A block that describes interfaces is noted.
fn frame<'a>(block: &'a PcapBlockOwned<'a>, interfaces: &mut Vec<Interface>) -> Option<Frame<'a>> {
    let first = interfaces.first().copied();
    match block {
        PcapBlockOwned::LegacyHeader(header) => {
            let ticks_per_second =
                if header.is_nanosecond_precision() { 1_000_000_000 } else { 1_000_000 };
            interfaces.push(Interface {
                link: header.network,
                ticks_per_second,
                offset_seconds: 0,
            });
        }
        PcapBlockOwned::Legacy(record) => {
            let ticks = u128::from(record.ts_sec) * u128::from(first?.ticks_per_second);
            return Some((first, ticks + u128::from(record.ts_usec), record.data));
        }
        PcapBlockOwned::NG(Block::SectionHeader(_)) => interfaces.clear(),
        PcapBlockOwned::NG(Block::InterfaceDescription(it)) => {
            let (base, power): (u64, _) =
                (if it.if_tsresol < 0x80 { 10 } else { 2 }, it.if_tsresol & 0x7F);
            let ticks_per_second = base.saturating_pow(power.into());
            interfaces.push(Interface {
                link: it.linktype,
                ticks_per_second,
                offset_seconds: it.if_tsoffset,
            });
        }
        PcapBlockOwned::NG(Block::EnhancedPacket(it)) => {
            let ticks = u128::from(it.ts_high) << 32 | u128::from(it.ts_low);
            return Some((interfaces.get(it.if_id as usize).copied(), ticks, it.packet_data()));
        }
        PcapBlockOwned::NG(Block::SimplePacket(it)) => return Some((first, 0, it.packet_data())),
        PcapBlockOwned::NG(_) => {}
    }
    None
}

struct Unreadable;

fn slice(link: Linktype, bytes: &[u8]) -> Option<SlicedPacket<'_>> {
    let after = |type_at: usize, start: usize| {
        let ether_type = u16::from_be_bytes(*bytes.get(type_at..)?.first_chunk()?);
        SlicedPacket::from_ether_type(EtherType(ether_type), bytes.get(start..)?).ok()
    };
    match link {
        Linktype::ETHERNET => SlicedPacket::from_ethernet(bytes).ok(),
        Linktype::LINUX_SLL => after(14, 16),
        Linktype::LINUX_SLL2 => after(0, 20),
        Linktype::NULL | Linktype::LOOP => SlicedPacket::from_ip(bytes.get(4..)?).ok(),
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 => SlicedPacket::from_ip(bytes).ok(),
        _ => None,
    }
}

/// The UDP or TCP packet in a frame, if it has one.
fn packet((interface, ticks, bytes): Frame<'_>) -> Result<Option<Packet<'_>>, Unreadable> {
    let Interface { link, ticks_per_second, offset_seconds } = interface.ok_or(Unreadable)?;
    let sliced =
        slice(link, bytes).filter(|it| !it.is_ip_payload_fragmented()).ok_or(Unreadable)?;
    let (from, to): (IpAddr, IpAddr) = match &sliced.net {
        Some(NetSlice::Ipv4(ip)) => (ip.header().source().into(), ip.header().destination().into()),
        Some(NetSlice::Ipv6(ip)) => (ip.header().source().into(), ip.header().destination().into()),
        _ => return Ok(None),
    };
    let (ports, segment, payload) = match sliced.transport {
        Some(TransportSlice::Udp(it)) => {
            ([it.source_port(), it.destination_port()], None, it.payload())
        }
        Some(TransportSlice::Tcp(it)) => {
            let segment = Segment { sequence: it.sequence_number(), opens: it.syn() };
            ([it.source_port(), it.destination_port()], Some(segment), it.payload())
        }
        _ => return Ok(None),
    };
    let since = (ticks * 1_000_000_000 / u128::from(ticks_per_second)) as i128;
    let nanoseconds = since + i128::from(offset_seconds) * 1_000_000_000;
    let limits = [Timestamp::MIN, Timestamp::MAX].map(Timestamp::as_nanosecond);
    let time =
        Timestamp::from_nanosecond(nanoseconds.clamp(limits[0], limits[1])).unwrap_or_default();
    let (from, to) = (SocketAddr::new(from, ports[0]), SocketAddr::new(to, ports[1]));
    Ok(Some(Packet { time, from, to, segment, payload }))
}
