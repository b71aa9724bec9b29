//! One line of JSON Lines, with its members in their order and its numbers with all their digits.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::json;

/// How deep arrays and objects may lie in a member.
const NESTING: usize = 100;

pub struct Member {
    pub key: String,
    /// Its value as JSON, without white space.
    pub json: String,
    /// Its value as a cell of a table: a string without its quotes, and nothing for `null`.
    pub cell: String,
    /// Whether its key stands twice, with different values.
    pub is_in_doubt: bool,
}

/// The members of an object. Of two with one key, the later value stands in the earlier place.
pub struct Members(pub Vec<Member>);

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Depth(0))
    }
}

/// Reads the members of an object that lies this deep.
struct Depth(usize);

impl<'de> Visitor<'de> for Depth {
    type Value = Members;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Members, A::Error> {
        let mut members = Vec::<Member>::new();
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            let json = compact(value.get(), self.0).map_err(A::Error::custom)?;
            let cell = match json.as_bytes()[0] {
                b'"' => serde_json::from_str::<String>(&json).map_err(A::Error::custom)?.trim().into(),
                b'n' => String::new(),
                _ => json.clone(),
            };
            members.push(Member { key, json, cell, is_in_doubt: false });
        }
        Ok(Members(without_repeats(members)))
    }
}

fn without_repeats(members: Vec<Member>) -> Vec<Member> {
    // Nearly every object is small and repeats no key, which is quicker to see without hashing.
    let is_new = |(place, member): (usize, &Member)| members[..place].iter().all(|earlier| earlier.key != member.key);
    if members.len() <= 16 && members.iter().enumerate().all(is_new) {
        return members;
    }
    let (mut kept, mut places) = (Vec::<Member>::new(), hashbrown::HashMap::new());
    for member in members {
        let place = *places.entry(member.key.clone()).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(earlier) => {
                *earlier = Member { is_in_doubt: earlier.is_in_doubt || earlier.json != member.json, ..member }
            }
            None => kept.push(member),
        }
    }
    kept
}

/// `value`, which is JSON, as gradus writes it.
fn compact(value: &str, depth: usize) -> serde_json::Result<String> {
    Ok(match value.as_bytes()[0] {
        b'[' | b'{' if depth == NESTING => return Err(Error::custom("it is nested too deep")),
        b'[' => {
            let items = serde_json::from_str::<Vec<&RawValue>>(value)?;
            let items: Vec<String> =
                items.iter().map(|item| compact(item.get(), depth + 1)).collect::<Result<_, _>>()?;
            format!("[{}]", items.join(","))
        }
        b'{' => {
            let Members(members) = serde_json::Deserializer::from_str(value).deserialize_map(Depth(depth + 1))?;
            let members: Vec<String> = members.iter().map(Member::to_string).collect();
            format!("{{{}}}", members.join(","))
        }
        b'"' => json::string(&serde_json::from_str::<String>(value)?),
        _ => json::number(value).unwrap_or_else(|| value.into()),
    })
}

/// As it stands in an object.
impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", json::string(&self.key), self.json)
    }
}
