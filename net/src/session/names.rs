//! The names by which BOE knows firms and classes. Looking one up never allocates.

use std::collections::HashMap;

use strikebook_shards::{ClassId, Efid, FirmId, Handle, SeriesId};

use crate::wire::padded;

type Root = [u8; 6];

#[derive(Debug)]
pub(super) struct Names {
    firms: HashMap<Efid, FirmId>,
    /// Each class's name, and each OSI root that was listed at the start.
    classes: HashMap<Root, ClassId>,
    /// Each class's RiskRoot in a report.
    roots: Vec<Root>,
}

impl Names {
    pub(super) fn new(handle: &Handle) -> Self {
        // Where two share a name, the first keeps it, and an own name comes before any other.
        let (mut firms, members) = (HashMap::new(), handle.members().firms().iter().zip(0..));
        let own = members.clone().map(|(firm, id)| (firm.efid, id));
        let others = members
            .flat_map(|(firm, id)| firm.other_efids.iter().flatten().map(move |&efid| (efid, id)));
        for (efid, id) in own.chain(others) {
            firms.entry(efid).or_insert(FirmId(id));
        }

        let (mut classes, mut roots) = (HashMap::new(), Vec::new());
        for (id, class) in handle.market().classes() {
            if class.name().len() <= size_of::<Root>() {
                classes.insert(padded(class.name()), id);
                roots.push(padded(class.name()));
            } else {
                roots.push(padded(class.series().first().map_or("", |first| first.osi.root())));
            }
        }
        for (id, class) in handle.market().classes() {
            for run in class.series().chunk_by(|one, next| one.osi.root() == next.osi.root()) {
                classes.entry(padded(run[0].osi.root())).or_insert(id);
            }
        }
        Self { firms, classes, roots }
    }

    /// The firm that a TargetPartyID names, or [`FirmId::NONE`].
    #[inline(always)]
    pub(super) fn firm(&self, efid: Efid) -> FirmId {
        if efid == Efid::BLANK {
            return FirmId::NONE;
        }
        self.firms.get(&efid).copied().unwrap_or(FirmId::NONE)
    }

    /// The class of a RiskRoot: an underlying, or the OSI root of one of its series. A blank one is
    /// [`ClassId::NONE`].
    pub(super) fn class(&self, root: Root, handle: &Handle) -> Option<ClassId> {
        if root == Root::default() {
            return Some(ClassId::NONE);
        }
        self.classes.get(&root).copied().or_else(|| {
            let mut listed_since = handle.market().classes().flat_map(|(id, class)| {
                let indices = class.series().len() as u32..handle.series_count(id);
                indices.map(move |index| SeriesId::new(id, index))
            });
            let has_root =
                |&id: &SeriesId| handle.series(id).is_some_and(|it| padded(it.osi.root()) == root);
            listed_since.find(has_root).map(SeriesId::class)
        })
    }

    /// A class's RiskRoot, which is blank for [`ClassId::NONE`].
    pub(super) fn root(&self, class: ClassId) -> Root {
        self.roots.get(usize::from(class.0)).copied().unwrap_or_default()
    }
}
