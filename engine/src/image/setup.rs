//! The stored form of what an exchange is built from.

use std::io::{Read, Result, Write};

use borsh::{BorshDeserialize, BorshSerialize};

use super::invalid;
use crate::{
    Appointments, AutoCancel, Capacities, ClassId, ClassRules, Date, Efid, Firm, FirmId, Listing,
    Market, Members, PackedRules, Phase, Port, RiskLimit, SelfTrade, SeriesId, Session,
};

const PORTS: [Port; 3] = [Port::Order, Port::Bulk, Port::Purge];
const CANCELS: [AutoCancel; 3] = [AutoCancel::All, AutoCancel::Day, AutoCancel::Never];

#[derive(BorshSerialize, BorshDeserialize)]
struct ClassSetup {
    name: String,
    rules: PackedRules,
    phase: Phase,
    series: Vec<Listing>,
}

#[derive(BorshSerialize, BorshDeserialize)]
struct FirmSetup {
    efid: Efid,
    other_efids: Option<Vec<Efid>>,
    /// None is every class.
    appointments: Option<Vec<ClassId>>,
    risk_group: Option<u16>,
}

#[derive(BorshSerialize, BorshDeserialize)]
struct SessionSetup {
    firm: FirmId,
    /// A place in [`PORTS`].
    port: u8,
    handle: u32,
    open_orders: Option<u32>,
    /// Places in [`CANCELS`].
    cancel_on_halt: u8,
    cancel_on_disconnect: u8,
    quote_self_trade: SelfTrade,
    restate_quotes: bool,
    modify_keeps_id: bool,
    restate_carried: bool,
    /// Only its limit bands count.
    limit_bands: Option<PackedRules>,
}

fn place<T: PartialEq>(all: [T; 3], one: T) -> u8 {
    all.iter().take_while(|&other| *other != one).count() as u8
}

fn at<T: Copy>(all: [T; 3], place: u8) -> Result<T> {
    all.get(usize::from(place)).copied().ok_or_else(|| invalid("it has a bad session"))
}

impl BorshSerialize for Market {
    fn serialize<W: Write>(&self, out: &mut W) -> Result<()> {
        (self.date(), self.classes().len() as u32).serialize(out)?;
        for (id, class) in self.classes() {
            let listing = |(index, series)| Listing::new(SeriesId::new(id, index), series);
            let setup = ClassSetup {
                name: class.name().into(),
                rules: PackedRules::new(&class.rules).map_err(invalid)?,
                phase: class.phase,
                series: (0..).zip(class.series()).map(listing).collect(),
            };
            setup.serialize(out)?;
        }
        Ok(())
    }
}

impl BorshDeserialize for Market {
    fn deserialize_reader<R: Read>(source: &mut R) -> Result<Self> {
        let (date, classes) = <(Date, u32)>::deserialize_reader(source)?;
        let mut market = Self::new(date);
        for _ in 0..classes {
            let ClassSetup { name, rules, phase, series } = ClassSetup::deserialize_reader(source)?;
            let id = market.add_class(&name, rules.unpack()).map_err(invalid)?;
            market.class_mut(id).into_iter().for_each(|class| class.phase = phase);
            for listing in series {
                let series = listing.to_series().ok_or_else(|| invalid("it has a bad series"))?;
                market.add_series(id, series).map_err(invalid)?;
            }
        }
        Ok(market)
    }
}

impl BorshSerialize for Members {
    fn serialize<W: Write>(&self, out: &mut W) -> Result<()> {
        let firm = |firm: &Firm| FirmSetup {
            efid: firm.efid,
            other_efids: firm.other_efids.clone(),
            appointments: match &firm.appointments {
                Appointments::All => None,
                Appointments::Classes(classes) => Some(classes.clone()),
            },
            risk_group: firm.risk_group,
        };
        let session = |session: &Session| {
            let pack =
                |limit_bands| PackedRules::new(&ClassRules { limit_bands, ..Default::default() });
            Ok(SessionSetup {
                firm: session.firm,
                port: place(PORTS, session.port),
                handle: session.handle as u32,
                open_orders: session.open_orders,
                cancel_on_halt: place(CANCELS, session.cancel_on_halt),
                cancel_on_disconnect: place(CANCELS, session.cancel_on_disconnect),
                quote_self_trade: session.quote_self_trade,
                restate_quotes: session.restate_quotes,
                modify_keeps_id: session.modify_keeps_id,
                restate_carried: session.restate_carried,
                limit_bands: session.limit_bands.clone().map(pack).transpose().map_err(invalid)?,
            })
        };
        let firms: Vec<_> = self.firms().iter().map(firm).collect();
        let sessions: Vec<_> = self.sessions().iter().map(session).collect::<Result<_>>()?;
        (firms, sessions, self.risk_limits()).serialize(out)
    }
}

impl BorshDeserialize for Members {
    fn deserialize_reader<R: Read>(source: &mut R) -> Result<Self> {
        let (firms, sessions, limits) =
            <(Vec<FirmSetup>, Vec<SessionSetup>, Vec<RiskLimit>)>::deserialize_reader(source)?;
        let mut members = Self::new();
        for FirmSetup { efid, other_efids, appointments, risk_group } in firms {
            let appointments = appointments.map_or(Appointments::All, Appointments::Classes);
            members
                .add_firm(Firm { efid, other_efids, appointments, risk_group })
                .map_err(invalid)?;
        }
        for setup in sessions {
            let session = Session {
                firm: setup.firm,
                port: at(PORTS, setup.port)?,
                handle: setup.handle as usize,
                open_orders: setup.open_orders,
                cancel_on_halt: at(CANCELS, setup.cancel_on_halt)?,
                cancel_on_disconnect: at(CANCELS, setup.cancel_on_disconnect)?,
                quote_self_trade: setup.quote_self_trade,
                restate_quotes: setup.restate_quotes,
                modify_keeps_id: setup.modify_keeps_id,
                restate_carried: setup.restate_carried,
                limit_bands: setup.limit_bands.map(|rules| rules.unpack().limit_bands),
            };
            members.add_session(session).map_err(invalid)?;
        }
        limits.into_iter().try_for_each(|limit| members.add_risk_limit(limit)).map_err(invalid)?;
        Ok(members)
    }
}

impl BorshSerialize for Capacities {
    fn serialize<W: Write>(&self, out: &mut W) -> Result<()> {
        let Self {
            orders,
            makers_per_class,
            bulk_reports,
            spare_risk_limits,
            strategies,
            auctions,
            makers_per_series,
            spare_series,
        } = *self;
        [orders, makers_per_class, bulk_reports, spare_risk_limits, strategies, auctions]
            .serialize(out)?;
        [makers_per_series, spare_series].serialize(out)
    }
}

impl BorshDeserialize for Capacities {
    fn deserialize_reader<R: Read>(source: &mut R) -> Result<Self> {
        let [orders, makers_per_class, bulk_reports, spare_risk_limits, strategies, auctions] =
            <[u32; 6]>::deserialize_reader(source)?;
        let [makers_per_series, spare_series] = <[Option<u32>; 2]>::deserialize_reader(source)?;
        Ok(Self {
            orders,
            makers_per_class,
            makers_per_series,
            bulk_reports,
            spare_series,
            spare_risk_limits,
            strategies,
            auctions,
        })
    }
}
