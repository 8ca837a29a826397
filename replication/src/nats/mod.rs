//! One connection to NATS, whose calls block. Each thread has its own, with its own runtime, so an
//! answer never waits for another thread to be woken.

mod reads;

use std::fmt::{self, Display};
use std::ops::{Range, RangeInclusive};
use std::str::FromStr;
use std::time::Duration;

use async_nats::jetstream::response::Response;
use async_nats::jetstream::stream::{ClusterInfo, Config, StorageType, Stream};
use async_nats::jetstream::{self, Context, ErrorCode};
use async_nats::{Client, ConnectOptions, ServerAddr};
use bytes::Bytes;
use futures_util::future::select_ok;
use futures_util::{StreamExt, TryStreamExt, stream};
use percent_encoding::percent_decode_str;
use serde::Serialize;
use serde::de::IgnoredAny;
use tokio::runtime::{self, Runtime};

use crate::Error;

/// How long one try waits for its answer.
const PATIENCE: Duration = Duration::from_secs(1);
const REPLICAS: usize = 3;
/// How NATS refuses to remove a message that it does not have.
const GONE: [ErrorCode; 2] =
    [ErrorCode::SEQUENCE_NOT_FOUND, ErrorCode::STREAM_MESSAGE_DELETE_FAILED];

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

/// The client's own request for this has the message overwritten first, which is slow.
#[derive(Serialize)]
struct Removal {
    seq: u64,
    no_erase: bool,
}

fn failed<E: Display>(action: &str, what: &str) -> impl FnOnce(E) -> Error {
    move |cause| Error::Nats { action: format!("{action} {what}"), cause: cause.to_string() }
}

impl Nats {
    pub(crate) fn connect(settings: &Settings) -> Result<Self, Error> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let mut options = ConnectOptions::new()
            .name("strikebook")
            .retain_servers_order()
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
        // It tries all at once, so that one that hangs costs no time.
        let from = |first| {
            Box::pin(options.clone().connect([&servers.0[first..], &servers.0[..first]].concat()))
        };
        let (client, _) = runtime
            .block_on(select_ok((0..servers.0.len()).map(from)))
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
            // A standby of an earlier release needs this.
            allow_direct: true,
            ..Config::default()
        };
        let stream = self.runtime.block_on(self.context.get_or_create_stream(config));
        let stream = stream.map_err(failed("make three replicas of", &topic.name))?;
        let Config { num_replicas, max_age, max_bytes, max_messages, description, .. } =
            &stream.cached_info().config;
        if *num_replicas < REPLICAS || !max_age.is_zero() || *max_bytes > 0 || *max_messages > 0 {
            return Err(Error::Setting(format!(
                "the stream {} must have {REPLICAS} replicas and no limits",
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

    /// Removes these messages, of which some may be gone already. A purge would be cheaper, but a
    /// NATS 2.9 server that restarts repeats one as a purge of all that its stream held at the time.
    pub(crate) fn remove(&self, topic: &Topic, sequences: Range<u64>) -> Result<(), Error> {
        const AT_ONCE: usize = 16;
        let remove = |sequence: u64| async move {
            let request = Removal { seq: sequence, no_erase: true };
            let subject = format!("STREAM.MSG.DELETE.{}", topic.name);
            match self
                .context
                .request(subject, &request)
                .await
                .map_err(failed("trim", &topic.name))?
            {
                Response::<IgnoredAny>::Err { error } if !GONE.contains(&error.error_code()) => {
                    Err(failed("trim", &topic.name)(error))
                }
                _ => Ok(()),
            }
        };
        self.runtime.block_on(stream::iter(sequences).map(remove).buffered(AT_ONCE).try_collect())
    }

    /// Waits, and keeps the connection alive meanwhile.
    pub(crate) fn pause(&self, time: Duration) {
        self.runtime.block_on(async { tokio::time::sleep(time).await });
    }
}
