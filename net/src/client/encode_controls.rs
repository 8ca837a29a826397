//! Mass cancels, purges and resets as wire bytes.

use arrayvec::ArrayVec;
use strikebook_shards::{
    ClassId, Clear, ClientId, Efid, MAX_CUSTOM_GROUPS, MassCancel, Reporting, Reset,
};

use super::encode::{id_field, text_field, write_group};
use super::{EncodeError, Encoder};
use crate::boe::{self, Group, Message};

impl Encoder {
    /// Writes a Mass Cancel Order. BOE knows a class by name, so `root` stands for the request's
    /// class: its underlying, or empty for every class.
    ///
    /// [`Reporting::Each`] is acknowledged (style `B`) unless the id is blank (style `M`).
    pub fn mass_cancel(
        &mut self,
        out: &mut [u8],
        request: &MassCancel,
        root: &str,
    ) -> Result<usize, EncodeError> {
        if request.unit != 0 || request.custom_groups != [0; MAX_CUSTOM_GROUPS] {
            return Err(EncodeError::Inexpressible("a mass cancel by unit or custom group"));
        }
        let message = boe::MassCancelOrder {
            mass_cancel_id: id_field(request.id)?,
            clearing_firm: request.efid.0,
            risk_root: risk_root(request.class, root)?,
            mass_cancel_inst: instructions(request)?,
            send_time: self.send_time.0.into(),
            ..Message::new()
        };
        self.write(out, message)
    }

    /// Writes a Purge Orders, as [`Encoder::mass_cancel`] writes its message.
    pub fn purge(
        &mut self,
        out: &mut [u8],
        request: &MassCancel,
        root: &str,
    ) -> Result<usize, EncodeError> {
        let groups: ArrayVec<_, MAX_CUSTOM_GROUPS> =
            request.custom_groups.into_iter().filter(|&group| group != 0).collect();
        let mut message = boe::PurgeOrders {
            mass_cancel_id: id_field(request.id)?,
            clearing_firm: request.efid.0,
            risk_root: risk_root(request.class, root)?,
            mass_cancel_inst: instructions(request)?,
            send_time: self.send_time.0.into(),
            ..Group::with_entries(groups.len() as u8)
        };
        message.header.matching_unit = request.unit;
        message.header.sequence_number = self.next_sequence().into();
        let size = write_group(out, &message, &groups, |&group| group.into())?;
        self.last_sequence = self.next_sequence();
        Ok(size)
    }

    /// Writes a Reset Risk, with `root` as in [`Encoder::mass_cancel`].
    pub fn reset_risk(
        &mut self,
        out: &mut [u8],
        request: &Reset,
        root: &str,
    ) -> Result<usize, EncodeError> {
        let letters = [
            (b'S', request.class_level == Clear::All),
            (b'T', request.class_level == Clear::Lockout),
            (b'F', request.firm_level == Clear::All),
            (b'E', request.firm_level == Clear::Lockout),
            (b'C', request.custom_group != 0),
            (b'G', request.risk_group),
        ];
        let asked: ArrayVec<_, 6> =
            letters.into_iter().filter_map(|(letter, asked)| asked.then_some(letter)).collect();
        let message = boe::ResetRisk {
            risk_status_id: id_field(request.id)?,
            risk_reset: text_field("reset", asked)?,
            clearing_firm: request.efid.0,
            risk_root: risk_root(request.class, root)?,
            custom_group_id: request.custom_group.into(),
            ..Message::new()
        };
        self.write(out, message)
    }
}

fn risk_root(class: ClassId, root: &str) -> Result<[u8; 6], EncodeError> {
    if class != ClassId::NONE && root.is_empty() {
        return Err(EncodeError::Inexpressible("a class without its name"));
    }
    text_field("risk root", root)
}

fn instructions(request: &MassCancel) -> Result<[u8; 8], EncodeError> {
    let style = match request.reporting {
        Reporting::Each if request.id == ClientId::default() => b'M',
        Reporting::Each => b'B',
        Reporting::Total => b'S',
        Reporting::Owners => b'A',
        Reporting::Units => b'I',
        _ => return Err(EncodeError::Inexpressible("this way of reporting")),
    };
    let filter = if request.efid == Efid::BLANK { b'A' } else { b'F' };
    let lockout = if request.lockout { b'L' } else { b'N' };
    let instruments = match (request.spare_simple, request.spare_complex) {
        (false, false) => b'B',
        (false, true) => b'S',
        (true, false) => b'C',
        (true, true) => return Err(EncodeError::Inexpressible("a cancel that spares everything")),
    };
    let gtc = if request.spare_gtc { b'P' } else { b'C' };
    Ok([filter, style, lockout, instruments, gtc, 0, 0, 0])
}
