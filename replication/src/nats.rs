//! One connection to NATS, whose calls block. Each thread has its own, with its own runtime, so an
//! answer never waits for another thread to be woken.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use async_nats::jetstream::stream::{ClusterInfo, Config, DirectGetErrorKind, StorageType, Stream};
use async_nats::jetstream::{self, Context};
use async_nats::{Client, ConnectOptions, ServerAddr};
use bytes::Bytes;
use futures_util::TryStreamExt;
use futures_util::future::join_all;
use percent_encoding::percent_decode_str;
use tokio::runtime::{self, Runtime};

use crate::Error;

/// How long one try waits for its answer.
const PATIENCE: Duration = Duration::from_secs(1);
const REPLICAS: usize = 3;

/// The URLs of some NATS servers. They may hold a password, so only hosts and ports are shown.
#[derive(Clone)]
pub struct Servers(Vec<ServerAddr>);

impl FromStr for Servers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = |(place, url): (usize, &str)| {
            let bad = || {
                Error::Setting(format!(
                    "NATS URL number {} is not like nats://HOST:PORT",
                    place + 1
                ))
            };
            let address = url
                .trim()
                .parse::<ServerAddr>()
                .ok()
                .filter(|it| it.clone().into_inner().host().is_some());
            address.ok_or_else(bad)
        };
        text.split(',').enumerate().map(parse).collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Debug for Servers {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: Vec<_> =
            self.0.iter().map(|it| format!("{}:{}", it.host(), it.port())).collect();
        out.write_str(&shown.join(", "))
    }
}

/// Which log, and where.
#[derive(Debug, Clone)]
pub struct Settings {
    /// Any of the cluster's servers.
    pub servers: Servers,
    /// What the names of its streams and subjects begin with.
    pub name: String,
    /// How many shards write it.
    pub shards: usize,
    /// How much its streams grow between two snapshots, unless a snapshot is itself larger.
    pub snapshot_bytes: u64,
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let is_plain =
            self.name.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it));
        let fault = || {
            Error::Setting(
                "a log's name must be 1 to 128 letters, digits, dashes and underscores".into(),
            )
        };
        (is_plain && (1..=128).contains(&self.name.len())).then_some(()).ok_or_else(fault)
    }
}

/// A stream of the log.
#[derive(Debug, Clone)]
pub(crate) struct Topic {
    pub(crate) name: String,
    /// Its subject, or what its subjects begin with.
    pub(crate) subject: String,
    stream: Stream<()>,
}

pub(crate) struct Nats {
    pub(crate) client: Client,
    context: Context,
    name: String,
    pub(crate) runtime: Runtime,
}

fn failed<E: Display>(action: &str, what: &str) -> impl FnOnce(E) -> Error {
    move |cause| Error::Nats { action: format!("{action} {what}"), cause: cause.to_string() }
}

impl Nats {
    pub(crate) fn connect(settings: &Settings) -> Result<Self, Error> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let mut options = ConnectOptions::new()
            .name("strikebook")
            .connection_timeout(PATIENCE)
            .request_timeout(Some(PATIENCE))
            .ping_interval(PATIENCE)
            .reconnect_delay_callback(|tries| {
                Duration::from_millis(if tries > 3 { 50 } else { 0 })
            });
        let servers = &settings.servers;
        if let Some((user, password)) =
            servers.0.iter().find_map(|it| Some((it.username()?, it.password())))
        {
            let plain = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
            options = match password {
                Some(password) => options.user_and_password(plain(user), plain(password)),
                None => options.token(plain(user)),
            };
        }
        let client = runtime
            .block_on(options.connect(&servers.0[..]))
            .map_err(failed("be reached at", &format!("{servers:?}")))?;
        let context = runtime.block_on(async {
            jetstream::ContextBuilder::new()
                .timeout(PATIENCE)
                .ack_timeout(PATIENCE)
                .build(client.clone())
        });
        Ok(Self { client, context, name: settings.name.clone(), runtime })
    }

    /// A shard's stream by its number, or that of the `snapshots`.
    pub(crate) fn topic(&self, key: impl Display) -> Result<Topic, Error> {
        let (name, subject) = (format!("{}-{key}", self.name), format!("{}.{key}", self.name));
        let stream = self
            .runtime
            .block_on(self.context.get_stream_no_info(&name))
            .map_err(failed("name", &name))?;
        Ok(Topic { name, subject, stream })
    }

    /// Makes a stream unless it is there, and gives the description that it has.
    pub(crate) fn create(&self, topic: &Topic, description: &str) -> Result<String, Error> {
        let config = Config {
            name: topic.name.clone(),
            description: Some(description.into()),
            subjects: vec![topic.subject.clone(), format!("{}.*", topic.subject)],
            num_replicas: REPLICAS,
            storage: StorageType::File,
            allow_direct: true,
            ..Config::default()
        };
        let stream = self.runtime.block_on(self.context.get_or_create_stream(config));
        let stream = stream.map_err(failed("make three replicas of", &topic.name))?;
        let Config {
            num_replicas,
            allow_direct,
            max_age,
            max_bytes,
            max_messages,
            description,
            ..
        } = &stream.cached_info().config;
        if *num_replicas < REPLICAS
            || !allow_direct
            || !max_age.is_zero()
            || *max_bytes > 0
            || *max_messages > 0
        {
            return Err(Error::Setting(format!(
                "the stream {} must have {REPLICAS} replicas, direct gets and no limits",
                topic.name
            )));
        }
        Ok(description.clone().unwrap_or_default())
    }

    /// Gives the message's sequence number, once a quorum has it. After an error it may yet be stored.
    pub(crate) fn publish(&self, subject: &str, message: Bytes) -> Result<u64, Error> {
        let publish = async { self.context.publish(subject.to_owned(), message).await?.await };
        let answer = self.runtime.block_on(async { tokio::time::timeout(PATIENCE, publish).await });
        let no_quorum = |cause: &dyn Display| {
            failed("store on", subject)(format!("no quorum has answered ({cause})"))
        };
        Ok(answer.map_err(|cause| no_quorum(&cause))?.map_err(|cause| no_quorum(&cause))?.sequence)
    }

    /// The number of the last message, as any one replica knows it.
    pub(crate) fn last(&self, topic: &Topic) -> Result<u64, Error> {
        match self.runtime.block_on(topic.stream.direct_get_last_for_subject(&topic.subject)) {
            Err(error) if error.kind() == DirectGetErrorKind::NotFound => Ok(0),
            answer => Ok(answer.map_err(failed("read", &topic.name))?.sequence),
        }
    }

    /// The numbers of its first and its last message, as its leader knows them.
    pub(crate) fn extent(&self, topic: &Topic) -> Result<RangeInclusive<u64>, Error> {
        let state = self
            .runtime
            .block_on(topic.stream.get_info())
            .map_err(failed("describe", &topic.name))?
            .state;
        Ok(state.first_sequence..=state.last_sequence)
    }

    /// Its leader and its replicas, as that one knows them.
    pub(crate) fn replicas(&self, topic: &Topic) -> Option<ClusterInfo> {
        self.runtime.block_on(topic.stream.get_info()).ok()?.cluster
    }

    /// Some of these messages, from the first on. It may be none, if a replica is behind.
    pub(crate) fn read(&self, topic: &Topic, sequences: RangeInclusive<u64>) -> Vec<Bytes> {
        const AT_ONCE: usize = 64;
        let answers = self
            .runtime
            .block_on(join_all(sequences.take(AT_ONCE).map(|it| topic.stream.direct_get(it))));
        answers.into_iter().map_while(|it| Some(it.ok()?.payload)).collect()
    }

    /// The first message on a subject after a sequence number, with its own number.
    pub(crate) fn next(
        &self,
        topic: &Topic,
        subject: &str,
        after: u64,
    ) -> Result<Option<(u64, Bytes)>, Error> {
        match self
            .runtime
            .block_on(topic.stream.direct_get_next_for_subject(subject, Some(after + 1)))
        {
            Err(error) if error.kind() == DirectGetErrorKind::NotFound => Ok(None),
            answer => answer
                .map(|it| Some((it.sequence, it.payload)))
                .map_err(failed("read", &topic.name)),
        }
    }

    /// The subjects that have any message.
    pub(crate) fn subjects(&self, topic: &Topic) -> Result<Vec<String>, Error> {
        let list = async {
            topic
                .stream
                .info_with_subjects(format!("{}.*", topic.subject))
                .await?
                .map_ok(|(subject, _)| subject)
                .try_collect()
                .await
        };
        self.runtime.block_on(list).map_err(failed("describe", &topic.name))
    }

    pub(crate) fn purge_subject(&self, topic: &Topic, subject: &str) -> Result<(), Error> {
        self.runtime
            .block_on(async { topic.stream.purge().filter(subject).await })
            .map(drop)
            .map_err(failed("trim", &topic.name))
    }

    /// Removes the messages before this one.
    pub(crate) fn purge_before(&self, topic: &Topic, sequence: u64) -> Result<(), Error> {
        // To NATS, 0 and 1 mean all of them.
        if sequence <= 1 {
            return Ok(());
        }
        self.runtime
            .block_on(async { topic.stream.purge().sequence(sequence).await })
            .map(drop)
            .map_err(failed("trim", &topic.name))
    }

    /// Waits, and keeps the connection alive meanwhile.
    pub(crate) fn pause(&self, time: Duration) {
        self.runtime.block_on(async { tokio::time::sleep(time).await });
    }
}
