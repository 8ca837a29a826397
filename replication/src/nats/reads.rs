//! Reads of a stream, which all go to its leader. Another replica may hang, and after a loss of
//! quorum one of NATS 2.9 may hold messages that the stream never had.

use std::ops::RangeInclusive;

use async_nats::jetstream::message::StreamMessage;
use async_nats::jetstream::stream::{RawMessageError, RawMessageErrorKind};
use bytes::Bytes;
use futures_util::future::join_all;

use super::{Nats, Topic, failed};
use crate::Error;

impl Nats {
    fn get(
        &self,
        topic: &Topic,
        request: impl Future<Output = Result<StreamMessage, RawMessageError>>,
    ) -> Result<Option<StreamMessage>, Error> {
        match self.runtime.block_on(request) {
            Err(error) if error.kind() == RawMessageErrorKind::NoMessageFound => Ok(None),
            answer => answer.map(Some).map_err(failed("read", &topic.name)),
        }
    }

    /// The number of the last message.
    pub(crate) fn last(&self, topic: &Topic) -> Result<u64, Error> {
        let last = self.get(topic, topic.stream.get_last_raw_message_by_subject(&topic.subject))?;
        Ok(last.map_or(0, |it| it.sequence))
    }

    /// Some of these messages, from the first on. It may be none.
    pub(crate) fn read(&self, topic: &Topic, sequences: RangeInclusive<u64>) -> Vec<Bytes> {
        const AT_ONCE: usize = 64;
        let gets = sequences.take(AT_ONCE).map(|it| topic.stream.get_raw_message(it));
        let answers = self.runtime.block_on(join_all(gets));
        answers.into_iter().map_while(|it| Some(it.ok()?.payload)).collect()
    }

    /// The first message on a subject after a sequence number, with its own number.
    pub(crate) fn next(
        &self,
        topic: &Topic,
        subject: &str,
        after: u64,
    ) -> Result<Option<(u64, Bytes)>, Error> {
        let found =
            self.get(topic, topic.stream.get_first_raw_message_by_subject(subject, after + 1))?;
        Ok(found.map(|it| (it.sequence, it.payload)))
    }

    /// Whether the stream once had this message, and has it no more.
    pub(crate) fn is_trimmed(&self, topic: &Topic, sequence: u64) -> Result<bool, Error> {
        Ok(sequence <= *self.extent(topic)?.end()
            && self.get(topic, topic.stream.get_raw_message(sequence))?.is_none())
    }
}
