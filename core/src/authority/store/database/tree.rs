//! A database's records, as a Merkle B-tree whose root has a keyed digest.
//!
//! A tag on each row would not show that one is missing, or is an older one. Here, the nodes that a
//! lookup passes anyway prove that it found all that there is.

use std::collections::HashMap;
use std::rc::Rc;

use bytes::Bytes;
use subtle::ConstantTimeEq;

use super::tables::Tables;
use crate::authority::store::records::{Changes, Record, Records, merge};
use crate::diagnostics::{Error, Result};
use crate::support::codec::{Reader, Sink, collect};
use crate::support::hash::{Label, Secret, hash, prf};

/// A node of this many bytes fits one of SQLite's pages.
const NODE_BYTES: usize = 4000;
/// So that a pass over all the records does not hold them all.
const NODES_KEPT: usize = 1024;
const MISMATCH: &str = "its records do not match their digest";

/// A node's id and hash. That of a tree with no records is empty.
type Link = Bytes;

/// A leaf, of height 0, holds records. Any other node has each child's first key, and its link.
#[derive(Default)]
struct Node {
    height: u8,
    entries: Vec<Record>,
}

impl Node {
    fn write(height: u8, entries: &[Record], sink: &mut dyn Sink) {
        sink.u8(height);
        for part in entries.iter().flat_map(|(key, value)| [key, value]) {
            sink.put(&(part.len() as u32).to_be_bytes());
            sink.put(part);
        }
    }

    fn read(bytes: &Bytes) -> Result<Self> {
        let part = |reader: &mut Reader<'_>| {
            let length = u32::from_be_bytes(reader.array()?);
            reader.take(length as usize).map(|part| bytes.slice_ref(part))
        };
        let reader = &mut Reader::new(bytes);
        let (height, mut entries) = (reader.u8()?, Vec::new());
        while !reader.rest().is_empty() {
            entries.push((part(reader)?, part(reader)?));
        }
        Ok(Self { height, entries })
    }
}

fn size((key, value): &Record) -> usize {
    2 * size_of::<u32>() + key.len() + value.len()
}

fn link_to(id: i64, node: &[u8]) -> Link {
    [&id.to_be_bytes()[..], &hash(Label::RecordsNode, |sink| sink.put(node))].concat().into()
}

fn id_in(link: &[u8]) -> Option<i64> {
    link.first_chunk().copied().map(i64::from_be_bytes)
}

pub(super) struct Tree<'a> {
    tables: &'a Tables<'a>,
    instance: [u8; 16],
    key: Option<&'a Secret>,
    root: Link,
    /// The nodes that have passed their check, by link.
    checked: HashMap<Link, Rc<Node>>,
}

impl<'a> Tree<'a> {
    /// For tables that are new.
    pub(super) fn empty(tables: &'a Tables<'a>, instance: [u8; 16], key: &'a Secret) -> Self {
        Self { tables, instance, key: Some(key), root: Link::new(), checked: HashMap::new() }
    }

    /// With no key, it cannot be changed, and its root is taken as it is.
    pub(super) fn open(
        tables: &'a Tables<'a>,
        instance: [u8; 16],
        key: Option<&'a Secret>,
    ) -> Result<Self> {
        let [root, tag] = tables.digest()?;
        let tree = Self { tables, instance, key, root: root.into(), checked: HashMap::new() };
        match tree.tag() {
            Some(expected) if !bool::from(expected.ct_eq(&tag)) => Err(tables.damaged(MISMATCH)),
            _ => Ok(tree),
        }
    }

    fn tag(&self) -> Option<Secret> {
        let parts = [&self.instance[..], &self.root];
        Some(prf(self.key?, Label::Records, |sink| parts.iter().for_each(|part| sink.put(part))))
    }

    /// The node at `link`, whose parent has the height `above`.
    fn node(&mut self, link: &Link, above: u8) -> Result<Rc<Node>> {
        let Some(id) = id_in(link) else { return Ok(Rc::default()) };
        if let Some(node) = self.checked.get(link) {
            return Ok(node.clone());
        }
        let bytes = self.tables.node(id)?.filter(|bytes| link_to(id, bytes) == link);
        let node = bytes.and_then(|bytes| Node::read(&bytes.into()).ok());
        // Where the root had no check, these two keep a lookup short.
        let node = node.filter(|it| it.height < above && it.entries.is_sorted_by(|a, b| a.0 < b.0));
        let node = Rc::new(node.ok_or_else(|| self.tables.damaged(MISMATCH))?);
        if self.checked.len() == NODES_KEPT {
            self.checked.clear();
        }
        self.checked.insert(link.clone(), node.clone());
        Ok(node)
    }

    fn gather(&mut self, node: &Node, keys: [&[u8]; 2], found: &mut Vec<Record>) -> Result<()> {
        let Node { height, entries } = node;
        let [start, end] = keys.map(|bound| entries.partition_point(|(key, _)| key <= bound));
        for entry in entries.get(start.saturating_sub(1)..end).unwrap_or_default() {
            if *height > 0 {
                let child = self.node(&entry.1, *height)?;
                self.gather(&child, keys, found)?;
            } else if entry.0 >= keys[0] {
                found.push(entry.clone());
            }
        }
        Ok(())
    }

    /// Writes the changes, the nodes above them, and the digest.
    pub(super) fn commit(mut self, changes: Changes) -> Result<()> {
        let root = self.root.clone();
        let mut height = self.node(&root, u8::MAX)?.height;
        let mut top = self.rewrite(&root, u8::MAX, &Vec::from_iter(&changes))?;
        while top.len() > 1 {
            height += 1;
            top = self.store(height, &top, None)?;
        }
        self.root = top.pop().map(|(_, link)| link).unwrap_or_default();
        let tag = self.tag().ok_or_else(|| Error::bug("records were changed with no key"))?;
        self.tables.set_digest(&self.root, &*tag)
    }

    /// The entries that take the place of `link`'s in its parent: none, one, or several.
    fn rewrite(
        &mut self,
        link: &Link,
        above: u8,
        mut changes: &[(&Bytes, &Option<Bytes>)],
    ) -> Result<Vec<Record>> {
        let node = self.node(link, above)?;
        if node.height == 0 {
            let records = merge(node.entries.clone(), changes.iter().copied());
            return self.store(0, &records, id_in(link));
        }
        let mut entries = Vec::new();
        for (position, entry) in node.entries.iter().enumerate() {
            let next = node.entries.get(position + 1);
            let count = changes.partition_point(|it| next.is_none_or(|next| *it.0 < next.0));
            match changes.split_off(..count).unwrap_or_default() {
                [] => entries.push(entry.clone()),
                own => entries.extend(self.rewrite(&entry.1, node.height, own)?),
            }
        }
        self.store(node.height, &entries, id_in(link))
    }

    /// Spreads `entries` evenly over as few nodes as hold them. The first takes the place of `id`.
    fn store(
        &self,
        height: u8,
        mut entries: &[Record],
        mut id: Option<i64>,
    ) -> Result<Vec<Record>> {
        let total: usize = entries.iter().map(size).sum();
        let (share, mut stored) = (total.div_ceil(total.div_ceil(NODE_BYTES).max(1)), Vec::new());
        while let Some((first_key, _)) = entries.first() {
            // With two children each, every level is narrower than the one below it.
            let (least, mut count, mut filled) = (if height == 0 { 1 } else { 2 }, 0, 0);
            while let Some(next) = entries.get(count).map(size)
                && (count < least || (filled < share && filled + next <= NODE_BYTES))
            {
                (count, filled) = (count + 1, filled + next);
            }
            let (own, rest) = entries.split_at(count);
            let node = collect(|sink| Node::write(height, own, sink));
            let link = link_to(self.tables.put_node(id.take(), &node)?, &node);
            stored.push((first_key.clone(), link));
            entries = rest;
        }
        id.map_or(Ok(()), |id| self.tables.remove_node(id)).map(|()| stored)
    }
}

impl Records for Tree<'_> {
    fn range(&mut self, first: &[u8], last: &[u8]) -> Result<Vec<Record>> {
        let (root, mut found) = (self.node(&self.root.clone(), u8::MAX)?, Vec::new());
        self.gather(&root, [first, last], &mut found).map(|()| found)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::path::Path;

    use rand_core::Rng;
    use rusqlite::Connection;

    use super::*;
    use crate::authority::store::records::apply;
    use crate::support::random;

    #[test]
    fn it_holds_what_a_map_holds_as_it_grows_and_empties() {
        let (connection, key) = (Connection::open_in_memory().unwrap(), Secret::new([7; 32]));
        let tables = Tables::create(&connection, Path::new(""), [0; 16], b"").unwrap();
        Tree::empty(&tables, [0; 16], &key).commit(Changes::new()).unwrap();
        let (mut rng, mut model, mut tallest) = (random::from_seed(&key), BTreeMap::new(), 0);
        let mut below = |bound: u32| rng.next_u32() % bound;
        // Long keys make a tall tree of few records, and some are longer than a node.
        let name = |n: u32| Bytes::from(n.to_be_bytes().repeat(if n < 5 { 1100 } else { 90 }));
        for round in 0..300 {
            let mut changes = Changes::new();
            for _ in 0..[1, 3, 60][below(3) as usize] {
                let value = vec![round as u8; [0, 8, 8, 300, 5000][below(5) as usize]];
                changes.insert(name(below(900)), (below(300) > round).then(|| value.into()));
            }
            if round == 299 {
                changes.extend(model.keys().cloned().map(|key| (key, None)));
            }
            Tree::open(&tables, [0; 16], Some(&key)).unwrap().commit(changes.clone()).unwrap();
            apply(&mut model, changes);

            let mut tree = Tree::open(&tables, [0; 16], Some(&key)).unwrap();
            let first = below(900);
            for [first, last] in [[first, first], [first, first + below(40)], [0, 900]] {
                let expected = Records::range(&mut model, &name(first), &name(last));
                assert!(tree.range(&name(first), &name(last)).unwrap() == expected.unwrap());
            }
            let stored: i64 = tables.one("SELECT count(*) FROM nodes").unwrap();
            assert_eq!(stored as usize, tree.checked.len(), "a node was left behind");
            tallest = tree.checked.values().map(|node| node.height).fold(tallest, u8::max);
        }
        assert!(model.is_empty() && tallest >= 3);
    }
}
