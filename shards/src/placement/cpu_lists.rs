//! Lists of CPUs in the kernel's form, `2-5,8`, and a user's choice of them for each role.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::{PlacementError, Role};

/// Kernel CPU numbers, in the order given. Ranges stay ranges, so that a huge one costs nothing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CpuList(Vec<RangeInclusive<usize>>);

impl CpuList {
    /// The numbers.
    pub fn iter(&self) -> impl Iterator<Item = usize> + Clone {
        self.0.iter().cloned().flatten()
    }

    fn push_text(&mut self, item: &str) -> Result<(), PlacementError> {
        let (first, last) = item.split_once('-').unwrap_or((item, item));
        match (first.trim().parse(), last.trim().parse()) {
            (Ok(first), Ok(last)) if first <= last => {
                self.0.push(first..=last);
                Ok(())
            }
            _ => Err(PlacementError::BadList(item.into())),
        }
    }
}

impl FromIterator<usize> for CpuList {
    fn from_iter<I: IntoIterator<Item = usize>>(cpus: I) -> Self {
        let mut ranges: Vec<RangeInclusive<usize>> = Vec::new();
        for cpu in cpus {
            match ranges.last_mut() {
                Some(last) if cpu.checked_sub(1) == Some(*last.end()) => {
                    *last = *last.start()..=cpu
                }
                _ => ranges.push(cpu..=cpu),
            }
        }
        Self(ranges)
    }
}

impl FromStr for CpuList {
    type Err = PlacementError;

    fn from_str(text: &str) -> Result<Self, PlacementError> {
        let mut list = Self::default();
        text.split(',').try_for_each(|item| list.push_text(item))?;
        Ok(list)
    }
}

impl fmt::Display for CpuList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, range) in self.0.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { "" } else { "," }, range.start())?;
            if range.start() < range.end() {
                write!(out, "-{}", range.end())?;
            }
        }
        Ok(())
    }
}

/// The CPUs that a user chose: `driver=LIST,net=LIST,shards=LIST`, with any role left out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CpuChoice([Option<CpuList>; 3]);

impl CpuChoice {
    /// The CPUs chosen for `role`.
    pub fn of(&self, role: Role) -> Option<&CpuList> {
        self.0[role as usize].as_ref()
    }

    /// This choice, with `fallback`'s for each role that it leaves out.
    pub fn or(&self, fallback: &Self) -> Self {
        Self(Role::ALL.map(|role| self.of(role).or(fallback.of(role)).cloned()))
    }
}

impl FromStr for CpuChoice {
    type Err = PlacementError;

    fn from_str(text: &str) -> Result<Self, PlacementError> {
        let mut choice = Self::default();
        // Commas part both the roles and a list's items, so a list runs on until the next `=`.
        let mut current = None;
        for mut item in text.split(',') {
            if let Some((name, first)) = item.split_once('=') {
                let role = Role::ALL.into_iter().find(|role| role.name() == name.trim());
                let role = role.ok_or_else(|| PlacementError::BadRole(name.into()))?;
                if choice.of(role).is_some() {
                    return Err(PlacementError::RepeatedRole(role));
                }
                (current, item) = (Some(role), first);
            }
            let role = current.ok_or_else(|| PlacementError::BadRole(item.into()))?;
            choice.0[role as usize].get_or_insert_default().push_text(item)?;
        }
        Ok(choice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_runs_on_until_the_next_role() {
        let choice: CpuChoice = "shards=2-5,8, net=1".parse().unwrap();
        let lists =
            Role::ALL.map(|role| choice.of(role).map(|list| list.iter().collect::<Vec<_>>()));
        assert_eq!(lists, [None, Some(vec![1]), Some(vec![2, 3, 4, 5, 8])]);
    }

    #[test]
    fn a_list_prints_in_the_kernels_form() {
        assert_eq!(CpuList::from_iter([0, 2, 3, 4, 8, 8]).to_string(), "0,2-4,8,8");
    }

    #[test]
    fn a_bad_choice_names_its_fault() {
        let cases = [
            ("", "is not a role"),
            ("1,2", "\"1\" is not a role"),
            ("disk=1", "\"disk\" is not a role"),
            ("net=1,net=2", "net is given twice"),
            ("net=", "\"\" is not a CPU"),
            ("net=5-2", "\"5-2\" is not a CPU"),
            ("net=-1", "\"-1\" is not a CPU"),
            ("net=99999999999999999999", "is not a CPU"),
        ];
        for (text, message) in cases {
            let error = text.parse::<CpuChoice>().unwrap_err().to_string();
            assert!(error.contains(message), "{text}: {error}");
        }
    }
}
