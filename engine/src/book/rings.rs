//! The two lists that every resting order is in: its price's queue and its owner's orders.
//!
//! Their links are apart from the orders, so that an order's neighbours cost a sixteenth of the
//! cache. Each ring has a node of its own, so joining and leaving have no special case.

use super::pool::touched;
use crate::SetupError;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Link {
    pub(super) previous: u32,
    pub(super) next: u32,
}

/// A ring's own node, or an order's place in a ring.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Node(u32);

impl Node {
    #[inline(always)]
    pub(super) fn in_queue(order: u32) -> Self {
        Self(2 * order)
    }

    #[inline(always)]
    pub(super) fn of_owner(order: u32) -> Self {
        Self(2 * order + 1)
    }

    #[inline(always)]
    pub(super) fn index(self) -> u32 {
        self.0
    }

    /// Its order. For a ring's own node, that is past every order of the pool.
    #[inline(always)]
    pub(super) fn order(self) -> u32 {
        self.0 / 2
    }
}

/// Two nodes for each order, then two for each level, and then one for each owner.
#[derive(Debug)]
pub(super) struct Rings {
    pub(super) links: Vec<Link>,
    first_queue: u32,
}

impl Rings {
    pub(super) fn new(orders: u32, owners: usize) -> Result<Self, SetupError> {
        let nodes = u32::try_from(4 * orders as usize + owners);
        let nodes = nodes.map_err(|_| SetupError::OutOfMemory("sessions"))?;
        let mut links = touched(nodes as usize, Link::default(), "orders")?;
        (0..).zip(&mut links).for_each(|(node, link)| *link = Link { previous: node, next: node });
        Ok(Self { links, first_queue: 2 * orders })
    }

    /// A level's customers' queue, which is number 0, or its other one.
    #[inline(always)]
    pub(super) fn queue(&self, level: u32, number: usize) -> Node {
        Node(self.first_queue + 2 * level + number as u32)
    }

    #[inline(always)]
    pub(super) fn owner(&self, place: usize) -> Node {
        Node(2 * self.first_queue + place as u32)
    }

    pub(super) fn owners(&self) -> impl Iterator<Item = Node> {
        (self.owner(0).0..self.links.len() as u32).map(Node)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, Node(ring): Node, Node(node): Node) {
        let links = &mut self.links[..];
        let previous = std::mem::replace(&mut links[ring as usize].previous, node);
        links[previous as usize].next = node;
        links[node as usize] = Link { previous, next: ring };
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, Node(node): Node) {
        let links = &mut self.links[..];
        let Link { previous, next } = links[node as usize];
        links[previous as usize].next = next;
        links[next as usize].previous = previous;
    }

    #[inline(always)]
    pub(super) fn next(&self, Node(node): Node) -> Node {
        Node(self.links[node as usize].next)
    }

    /// The indices of the neighbours of both nodes of an order or a level, given its first.
    #[inline(always)]
    pub(super) fn beside(&self, Node(first): Node) -> [u32; 4] {
        match self.links.get(first as usize..first as usize + 2) {
            Some([one, other]) => [one.previous, one.next, other.previous, other.next],
            _ => [0; 4],
        }
    }

    #[inline(always)]
    pub(super) fn is_empty(&self, ring: Node) -> bool {
        self.next(ring) == ring
    }

    /// A ring's orders, oldest first. With no ring there are none.
    #[inline(always)]
    pub(super) fn iter(&self, mut at: Option<Node>) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            at = Some(self.next(at?)).filter(|node| node.0 < self.first_queue);
            at.map(Node::order)
        })
    }
}
