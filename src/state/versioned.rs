//! Telling the versions apart, in any serde format.
//!
//! A stored disk or controller is a struct whose first field is `version`. In version 1 the other
//! fields follow. Later versions have one more, named for the version, which holds everything. So a
//! positional format shows the version first, and one that sorts names shows it in any of them.

use alloc::string::String;
use core::fmt;
use core::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, DeserializeSeed, Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A live type, and the versions in which it has been stored.
pub(super) trait Versioned: Sized {
    /// The struct's name, and the names of every version's fields together. A positional format reads
    /// no more than that many.
    const NAME: &'static str;
    const FIELDS: &'static [&'static str];
    /// The version that is written, and the field that holds it.
    const NEWEST: (u16, &'static str);

    fn store(&self) -> impl Serialize;

    fn restore<'de, D: Deserializer<'de>>(version: u16, stored: D) -> Result<Self, D::Error>;
}

#[derive(Deserialize)]
pub(super) struct Version2<T> {
    #[serde(rename = "version")]
    _version: u16,
    pub v2: T,
}

#[derive(Deserialize)]
pub(super) struct Version3<T> {
    #[serde(rename = "version")]
    _version: u16,
    pub v3: T,
}

pub(super) fn serialize<T: Versioned, S: Serializer>(
    live: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let (version, field) = T::NEWEST;
    let mut fields = serializer.serialize_struct(T::NAME, 2)?;
    fields.serialize_field("version", &version)?;
    fields.serialize_field(field, &live.store())?;
    fields.end()
}

pub(super) fn deserialize<'de, T: Versioned, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    deserializer.deserialize_struct(T::NAME, T::FIELDS, AnyVersion(PhantomData))
}

pub(super) fn unknown<E: Error>(version: u16) -> E {
    E::custom(format_args!(
        "state version {version} is not one that this hubring reads"
    ))
}

struct AnyVersion<T>(PhantomData<T>);

impl<'de, T: Versioned> Visitor<'de> for AnyVersion<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a hubring card or disk")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rest: A) -> Result<Self::Value, A::Error> {
        let version = rest
            .next_element()?
            .ok_or_else(|| A::Error::missing_field("version"))?;
        let whole = Unread {
            name: None,
            version: Some(version),
            rest,
        };
        T::restore(version, SeqAccessDeserializer::new(whole))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut rest: A) -> Result<Self::Value, A::Error> {
        let Name(name) = rest
            .next_key()?
            .ok_or_else(|| A::Error::missing_field("version"))?;
        let stated = if name == "version" {
            Some(rest.next_value()?)
        } else {
            None
        };
        let implied = name
            .strip_prefix('v')
            .and_then(|number| number.parse().ok());
        let whole = Unread {
            name: Some(name),
            version: stated,
            rest,
        };
        T::restore(
            stated.or(implied).unwrap_or(1),
            MapAccessDeserializer::new(whole),
        )
    }
}

/// A field's name. A format that gives numbers instead keeps the order, so its first is `version`.
struct Name(String);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(Self(String::new()))
    }
}

impl Visitor<'_> for Name {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a field's name")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self, E> {
        Ok(Self(name.into()))
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<Self, E> {
        Ok(Self(String::from_utf8_lossy(name).into()))
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<Self, E> {
        Ok(Self("version".into()))
    }
}

/// A struct's fields, with what was read to find the version put back in front.
struct Unread<A> {
    name: Option<String>,
    version: Option<u16>,
    rest: A,
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Unread<A> {
    type Error = A::Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, A::Error> {
        match self.version.take() {
            Some(version) => seed.deserialize(version.into_deserializer()).map(Some),
            None => self.rest.next_element_seed(seed),
        }
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Unread<A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        match self.name.take() {
            Some(name) => seed.deserialize(name.into_deserializer()).map(Some),
            None => self.rest.next_key_seed(seed),
        }
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, A::Error> {
        match self.version.take() {
            Some(version) => seed.deserialize(version.into_deserializer()),
            None => self.rest.next_value_seed(seed),
        }
    }
}
