// Strikebook: a US options exchange engine, embedded in your C or C++ program.
//
// This file is generated from the crate strikebook-capi. Do not edit it.
//
// Steps      Describe a market with sb_builder_new and the sb_builder_ calls, sb_start it, and
//            sb_take_handle for each of your threads. Then sb_send_ requests and sb_poll events.
// Results    A call that can fail returns an sb_result, and sb_last_error has its message. A call
//            that fails has no effect.
// Sizes      Every struct begins with its size. Zero yours, and set `size` to sizeof it: SB_INIT
//            does both. Zero is each field's default, but in sb_class_rules and sb_capacities,
//            which have _init functions. Fields are only ever added at the end. A shorter struct
//            gets defaults for the rest, and a longer one is taken only if the rest is zero.
// Arrays     In an array that you pass, every struct has the same `size`, which is the stride. An
//            array in an event is one of pointers.
// Pointers   A pointer may be NULL only where its comment says so, or if its count is 0. Text ends
//            in a NUL. The library keeps none of your pointers after a call.
// Ids        Your id for a request is a number in `id` or text in `id_text`, never both. Every event
//            on an order echoes it. It is free again once you have polled the order's last event.
// Threads    A handle takes one call at a time. Everything else may be called from any thread.
// Memory     Sending and polling allocate nothing. Builders, exchanges and handles may be freed in
//            any order, each once, when no other thread is using it.

#ifndef STRIKEBOOK_H
#define STRIKEBOOK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Zeroes a struct, and sets its size: `sb_order order; SB_INIT(order);`.
#define SB_INIT(any_struct) sb_init(&(any_struct), sizeof(any_struct))

// Whether a library with this sb_abi_version() has all that this header declares.
#define SB_ABI_COMPATIBLE(version) \
  ((uint32_t)((version) - (SB_ABI_MAJOR << 16 | SB_ABI_MINOR)) < 0x10000u - SB_ABI_MINOR)

// Changes only if a program must be built again. It is the number in the soname.
#define SB_ABI_MAJOR 1

// Rises whenever a function, a constant or a field is added.
#define SB_ABI_MINOR 0

// The most rows in a table of prices.
#define SB_MAX_ROWS 12

// The most fat-finger bands.
#define SB_MAX_BANDS 14

// A capacity that the library works out from the market.
#define SB_AUTOMATIC 4294967295

// One dollar, as an `sb_price`.
#define SB_DOLLAR 10000

// One cent: 1.10 is `110 * SB_CENT`.
#define SB_CENT 100

// The highest price of an order, a quote or an away market: 100,000.00.
#define SB_MAX_PRICE 1000000000

// One per cent, in the millionths that every percentage is given in.
#define SB_PERCENT 10000

// The largest size of an order or quote. The smallest is 1.
#define SB_MAX_QUANTITY 999999

// The most quotes in one bulk message.
#define SB_MAX_QUOTES 20

// The most legs in a strategy. The fewest is 2.
#define SB_MAX_LEGS 16

// The largest ratio of a leg, in lowest terms.
#define SB_MAX_RATIO 99

// The most contra orders in a cross.
#define SB_MAX_CONTRAS 10

// The most custom groups that one purge can name.
#define SB_MAX_CUSTOM_GROUPS 10

// The size of a field for an id: up to 20 visible ASCII characters, and a NUL.
#define SB_ID_SIZE 24

// The size of a field for an EFID: up to 4 letters or digits, and a NUL.
#define SB_EFID_SIZE 8

// The size of a field for an OSI symbol: up to 21 characters, and a NUL.
#define SB_OSI_SIZE 24

// A buffer of this size holds whatever an `sb_format_` function writes.
#define SB_TEXT_SIZE 128

// What a call came to. After any but `SB_OK`, `sb_last_error` says more. A request that breaks a
// trading rule is `SB_OK`, and is answered by `SB_EVENT_REJECTED`.
enum sb_result
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : int32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // It was done, or the command was taken.
  SB_OK = 0,
  // Back-pressure: the command was not taken. Poll, and then send it again.
  SB_FULL = 1,
  // The exchange was stopped. Every command that it took is answered.
  SB_STOPPED = 2,
  // The handle was not polled for too long. It has lost events, and takes no more commands.
  SB_CUT_OFF = 3,
  // A shard failed, which is a fault in Strikebook. The message has the cause.
  SB_SHARD_FAILED = 4,
  // The session is not one of this handle's.
  SB_NOT_OUR_SESSION = 5,
  // There is no such class, series, firm, session or handle.
  SB_UNKNOWN = 6,
  // There are more away prices than can be sent at once.
  SB_TOO_MANY = 7,
  // A class or series with that name is listed already.
  SB_LISTED = 8,
  // The room that was set aside for new series or risk limits is used up.
  SB_NO_ROOM = 9,
  // A setting, rule or limit cannot be used.
  SB_INVALID = 10,
  // A null pointer, a wrong `size`, a value that its type does not have, malformed text, or too
  // small a buffer.
  SB_BAD_ARGUMENT = 11,
  // The handle is inside another call: its own `sb_poll`, or one on another thread.
  SB_BUSY = 12,
  // The system refused memory, a thread, a descriptor or a CPU.
  SB_SYSTEM = 13,
  // The library panicked, which is a fault in Strikebook. The object can now only be freed.
  SB_PANIC = 14,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_result sb_result;
#else
typedef int32_t sb_result;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Rule 21.5: a class's schedule of valid prices.
enum sb_ticks
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // 0.01 below 3.00, and 0.05 from there.
  SB_TICKS_PENNY = 0,
  // 0.01 at every price.
  SB_TICKS_PENNY_ALL = 1,
  // 0.05 below 3.00, and 0.10 from there.
  SB_TICKS_NICKEL = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_ticks sb_ticks;
#else
typedef uint8_t sb_ticks;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Rule 21.8: who gets a trade at one price.
enum sb_allocation
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Priority Customers oldest first, then the rest by size.
  SB_ALLOCATION_CUSTOMER_PRO_RATA = 0,
  // Oldest first.
  SB_ALLOCATION_PRICE_TIME = 1,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_allocation sb_allocation;
#else
typedef uint8_t sb_allocation;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The part of the trading day that a class is in.
enum sb_phase
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Orders and quotes queue for the opening.
  SB_PHASE_PRE_OPEN = 0,
  // Global Trading Hours: interest that is marked for them trades, and the rest queues.
  SB_PHASE_GLOBAL_HOURS = 1,
  // The regular session.
  SB_PHASE_OPEN = 2,
  // Trading is halted, and new interest queues for the reopening.
  SB_PHASE_HALTED = 3,
  // The day has ended, and nothing is accepted.
  SB_PHASE_CLOSED = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_phase sb_phase;
#else
typedef uint8_t sb_phase;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Rule 21.1(j): what a session may send.
enum sb_port
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Orders.
  SB_PORT_ORDER = 0,
  // Quotes, and Day orders that count as bulk interest.
  SB_PORT_BULK = 1,
  // Purges, which cancel across all of the firm's sessions, and risk resets.
  SB_PORT_PURGE = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_port sb_port;
#else
typedef uint8_t sb_port;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which of a session's orders and quotes a halt or a disconnect cancels.
enum sb_auto_cancel
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // All of them on a halt, and none on a disconnect.
  SB_AUTO_CANCEL_DEFAULT = 0,
  // All of them.
  SB_AUTO_CANCEL_ALL = 1,
  // All but GTC and GTD orders.
  SB_AUTO_CANCEL_DAY = 2,
  // None.
  SB_AUTO_CANCEL_NEVER = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_auto_cancel sb_auto_cancel;
#else
typedef uint8_t sb_auto_cancel;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What an arriving order does when it meets its own firm's interest, if both ask for prevention.
enum sb_prevention
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // They trade.
  SB_PREVENTION_OFF = 0,
  // The arriving order is cancelled.
  SB_PREVENTION_CANCEL_NEWEST = 1,
  // The resting one is cancelled.
  SB_PREVENTION_CANCEL_OLDEST = 2,
  // Both are cancelled.
  SB_PREVENTION_CANCEL_BOTH = 3,
  // The smaller is cancelled, or both if they are equal.
  SB_PREVENTION_CANCEL_SMALLEST = 4,
  // The smaller is cancelled, and its size comes off the larger's open size and
  // total. A larger resting order that does not itself decrement is cancelled too.
  SB_PREVENTION_DECREMENT = 5,
  // As `SB_PREVENTION_DECREMENT`, but the larger keeps its total.
  SB_PREVENTION_DECREMENT_OPEN = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_prevention sb_prevention;
#else
typedef uint8_t sb_prevention;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a risk limit counts.
enum sb_measure
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Contracts traded.
  SB_MEASURE_CONTRACTS = 0,
  // Price times contracts, in dollars.
  SB_MEASURE_NOTIONAL = 1,
  // Fills.
  SB_MEASURE_EXECUTIONS = 2,
  // The sum of each fill as a percentage of its order's or quote's size.
  SB_MEASURE_PERCENT = 3,
  // Trips of the narrower limits within a firm or a group.
  SB_MEASURE_TRIPS = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_measure sb_measure;
#else
typedef uint8_t sb_measure;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a shard does when it has no work.
enum sb_idle
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Poll for a millisecond after the last work, and then sleep until woken.
  SB_IDLE_PARK = 0,
  // Poll, offering the CPU to other threads between tries.
  SB_IDLE_YIELD = 1,
  // Poll without pause. Each shard needs a CPU to itself.
  SB_IDLE_SPIN = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_idle sb_idle;
#else
typedef uint8_t sb_idle;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Whether shards share their CPUs with other busy threads, and so yield as they wait to park.
enum sb_sharing
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // They are taken to, unless they are pinned.
  SB_SHARING_DEFAULT = 0,
  // They do.
  SB_SHARING_SHARED = 1,
  // They do not.
  SB_SHARING_ALONE = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_sharing sb_sharing;
#else
typedef uint8_t sb_sharing;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What the exchange did, and the parts of `sb_event` that tell of it. Pass over a kind that you do
// not know.
enum sb_event_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A new order was accepted, and its trades follow: `order`, `accepted`, and `why` its
  // remainder rests away from its limit.
  SB_EVENT_ACCEPTED = 1,
  // A modify was accepted, and its trades follow: `order`, `modified`, `why`.
  SB_EVENT_MODIFIED = 2,
  // A bulk message was applied, and all that it caused follows: `quoted`.
  SB_EVENT_QUOTED = 3,
  // A request, or one quote of a bulk message, was refused: `rejected`, `why`.
  SB_EVENT_REJECTED = 4,
  // An order or quote traded: `order`, `filled`. Each trade gives two: the resting side's, then
  // the incoming one's. In an opening auction they are the buyer's, then the seller's.
  SB_EVENT_FILLED = 5,
  // The exchange changed an order's or a quote's price, size or place: `order`, `restated`,
  // `why`.
  SB_EVENT_RESTATED = 6,
  // What was left of an order or quote was cancelled: `order`, `cancelled`, `why`.
  SB_EVENT_CANCELLED = 7,
  // One leg of a complex order's fill, after that fill: `order`, `leg`, and `filled` with the
  // leg's trade.
  SB_EVENT_LEG_FILLED = 8,
  // A strategy exists: `defined`. If it is new, every handle that has a session is told.
  SB_EVENT_DEFINED = 9,
  // A C-AIM or C-SAM was accepted: `crossed`.
  SB_EVENT_CROSSED = 10,
  // A C-AIM or C-SAM was refused, with all its orders: `crossed`, `rejected`, `why`.
  SB_EVENT_CROSS_REJECTED = 11,
  // An auction takes responses: `auction`. Every handle that has a session is told.
  SB_EVENT_AUCTION_STARTED = 12,
  // An auction is over, and its trades follow: `auction`, `ended`. The same handles are told.
  SB_EVENT_AUCTION_ENDED = 13,
  // The prices of a strategy whose book was asked for, before its levels: `synthetic`.
  SB_EVENT_SYNTHETIC = 14,
  // A mass cancel or purge is complete: `mass_cancelled`.
  SB_EVENT_MASS_CANCELLED = 15,
  // How much a purge has cancelled on one unit, if its `reporting` asks: `mass_cancelled`.
  SB_EVENT_PURGED = 16,
  // A firm reached a risk limit, and its cancels follow: `tripped`. Every handle that has a
  // session of the firm is told, by each shard that the limit spans.
  SB_EVENT_TRIPPED = 17,
  // A risk reset was applied: `reset`.
  SB_EVENT_RISK_RESET = 18,
  // One price of a book that was asked for: `level`.
  SB_EVENT_LEVEL = 19,
  // The prices of a series that was asked for: `prices`.
  SB_EVENT_PRICES = 20,
  // A command has left a series with another best bid or offer, or another size at one: `bbo`.
  SB_EVENT_BBO = 21,
  // Every shard has applied what the handle sent before a sync or a disconnect: `token`.
  SB_EVENT_SYNCED = 22,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_event_kind sb_event_kind;
#else
typedef uint8_t sb_event_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Buy or sell. It has no default.
enum sb_side
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A bid.
  SB_SIDE_BUY = 1,
  // An offer.
  SB_SIDE_SELL = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_side sb_side;
#else
typedef uint8_t sb_side;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where an order or quote is.
enum sb_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // It has traded in full or been cancelled. This is its last event.
  SB_STATUS_DONE = 0,
  // It is not in the book, but waits: for an opening, for its stop price or for the close.
  SB_STATUS_QUEUED = 1,
  // It is in the book. For one that is arriving: its remainder will be, once it has traded.
  SB_STATUS_RESTING = 2,
  // It is arriving, and the events that follow fill or cancel it or, if it is a complex order,
  // say where it rests.
  SB_STATUS_PASSING = 3,
  // It is being auctioned, is paired with an order that is, or is a response.
  SB_STATUS_IN_AUCTION = 4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_status sb_status;
#else
typedef uint8_t sb_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// For whose account an order trades. It has no default. Each is Cboe's letter: 'C' for a customer.
enum sb_capacity
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A Priority Customer.
  SB_CAPACITY_CUSTOMER = 67,
  // A professional customer.
  SB_CAPACITY_PROFESSIONAL = 85,
  // A market maker on this exchange.
  SB_CAPACITY_MARKET_MAKER = 77,
  // A market maker on another exchange.
  SB_CAPACITY_AWAY_MARKET_MAKER = 78,
  // A firm.
  SB_CAPACITY_FIRM = 70,
  // A broker-dealer.
  SB_CAPACITY_BROKER_DEALER = 66,
  // A joint back office.
  SB_CAPACITY_JOINT_BACK_OFFICE = 74,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_capacity sb_capacity;
#else
typedef uint8_t sb_capacity;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why something was rejected, cancelled or re-priced.
enum sb_reason
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Nothing stood in its way.
  SB_REASON_NONE = 0,
  // It is priced too far through the market.
  SB_REASON_FAT_FINGER = 1,
  // At its limit it would lock or cross the NBBO.
  SB_REASON_WOULD_LOCK = 2,
  // Its price is not a valid one in its class.
  SB_REASON_TICK = 3,
  // Bulk interest that may take liquidity needs capacity M and an appointment.
  SB_REASON_NOT_APPOINTED = 4,
  // One of the session's live orders has its id.
  SB_REASON_DUPLICATE = 5,
  // The session has no such live order or quote.
  SB_REASON_UNKNOWN_ORDER = 6,
  // Its owner asked.
  SB_REASON_USER = 7,
  // It could not trade, and may not rest.
  SB_REASON_UNFILLED = 8,
  // The class's phase does not accept it.
  SB_REASON_PHASE = 9,
  // The trading day ended, its own time came, or its series has expired.
  SB_REASON_EXPIRED = 10,
  // Its class was halted.
  SB_REASON_HALT = 11,
  // The exchange has no room for it.
  SB_REASON_CAPACITY = 12,
  // Its series is not listed.
  SB_REASON_UNKNOWN_SERIES = 13,
  // Its size is not from 1 to 999,999.
  SB_REASON_SIZE = 14,
  // Its port does not take that kind of request.
  SB_REASON_PORT = 15,
  // The bulk message names series of more than one class.
  SB_REASON_MIXED_CLASSES = 16,
  // The bulk message does not hold from 1 to 20 quotes.
  SB_REASON_QUOTE_COUNT = 17,
  // Its firm may not use that EFID.
  SB_REASON_EFID = 18,
  // The order's last request is not answered yet.
  SB_REASON_PENDING = 19,
  // The gateway could not use one of its fields.
  SB_REASON_INVALID = 20,
  // It met its own firm's interest.
  SB_REASON_SELF_TRADE = 21,
  // It is a market order, and the NBBO is too wide.
  SB_REASON_WIDE_MARKET = 22,
  // It is a market order, and there is no price to trade against.
  SB_REASON_NO_MARKET = 23,
  // It would buy a put at or above its strike.
  SB_REASON_PUT_STRIKE = 24,
  // Its firm has reached a risk limit, or has locked itself out.
  SB_REASON_RISK = 25,
  // Its instructions contradict each other.
  SB_REASON_INSTRUCTIONS = 26,
  // Its session's connection ended.
  SB_REASON_DISCONNECT = 27,
  // It is held at its drill-through cap.
  SB_REASON_DRILL = 28,
  // Its net price is one that its strategy cannot be worth.
  SB_REASON_COMPLEX_PRICE = 29,
  // Its stop price is not one at which a C-AIM or C-SAM may start.
  SB_REASON_STOP_PRICE = 30,
  // It is too small for a C-SAM.
  SB_REASON_TOO_SMALL = 31,
  // Its legs do not make a strategy.
  SB_REASON_STRATEGY = 32,
  // It is in an auction, which does not allow that.
  SB_REASON_AUCTION = 33,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_reason sb_reason;
#else
typedef uint8_t sb_reason;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Narrows a reason: where its reference price came from, or what was full.
enum sb_detail
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // The reason says it all.
  SB_DETAIL_NONE = 0,
  // It would lock an away quote that is at least as good as our own best price.
  SB_DETAIL_AWAY_QUOTE = 1,
  // It is Post Only or all-or-none, and would lock our own best displayed price.
  SB_DETAIL_OWN_BOOK = 2,
  // It is bulk interest, and would lock a resting market maker.
  SB_DETAIL_MARKET_MAKER = 3,
  // A quote was checked against the NBBO.
  SB_DETAIL_QUOTE_AGAINST_NBBO = 4,
  // An order in the regular session was checked against the NBBO.
  SB_DETAIL_ORDER_AGAINST_NBBO = 5,
  // An order outside it was checked against the day's last NBBO.
  SB_DETAIL_LAST_NBBO = 6,
  // An order outside it was checked against the midpoint of the prior close.
  SB_DETAIL_PRIOR_CLOSE = 7,
  // The shard holds all the orders that it can.
  SB_DETAIL_SHARD_ORDERS = 8,
  // The session, or its handle, has all the live orders that it may.
  SB_DETAIL_OPEN_ORDERS = 9,
  // The class has no slot for another maker.
  SB_DETAIL_MAKER_SLOTS = 10,
  // The bulk message's earlier quotes caused too many reports.
  SB_DETAIL_BULK_REPORTS = 11,
  // It is all-or-none, and would cross a resting all-or-none order.
  SB_DETAIL_ALL_OR_NONE = 12,
  // Its firm reached a limit in its class.
  SB_DETAIL_CLASS_LIMIT = 13,
  // Its firm reached a limit across classes.
  SB_DETAIL_FIRM_LIMIT = 14,
  // Its firm's risk group reached a limit.
  SB_DETAIL_GROUP_LIMIT = 15,
  // Its EFID is locked out of its class.
  SB_DETAIL_CLASS_LOCKOUT = 16,
  // Its EFID is locked out of every class.
  SB_DETAIL_FIRM_LOCKOUT = 17,
  // Its custom group is locked out.
  SB_DETAIL_CUSTOM_LOCKOUT = 18,
  // A mass cancel or purge named it.
  SB_DETAIL_MASS_CANCEL = 19,
  // The time that it gave has come.
  SB_DETAIL_EXPIRY_TIME = 20,
  // Its series has expired.
  SB_DETAIL_SERIES_EXPIRY = 21,
  // It could not trade its whole size, or its minimum.
  SB_DETAIL_MINIMUM = 22,
  // It is what the opening left of an at-the-open order.
  SB_DETAIL_OPENING = 23,
  // It is what is left of a market order that has no drill-through cap.
  SB_DETAIL_NO_CAP = 24,
  // A market order has a limit, or is Post Only or an ISO.
  SB_DETAIL_MARKET_TERMS = 25,
  // An all-or-none order is Post Only, or has a max floor.
  SB_DETAIL_ALL_OR_NONE_TERMS = 26,
  // A stop is not Day, GTC or GTD.
  SB_DETAIL_STOP_TERMS = 27,
  // A display range is not smaller than its max floor.
  SB_DETAIL_DISPLAY_RANGE = 28,
  // A lockout names no EFID.
  SB_DETAIL_LOCKOUT_EFID = 29,
  // A purge names both a class and custom groups.
  SB_DETAIL_CLASS_AND_GROUPS = 30,
  // Only a purge port may ask for that.
  SB_DETAIL_PURGE_ONLY = 31,
  // A reset does not name the class or custom group that it is for.
  SB_DETAIL_RESET_TARGET = 32,
  // A quote is not Day or IOC.
  SB_DETAIL_QUOTE_TERMS = 33,
  // A purge port takes no orders or quotes.
  SB_DETAIL_PURGE_PORT = 34,
  // It is a market order, and its class's tick schedule has changed.
  SB_DETAIL_NEW_TICKS = 35,
  // A strategy does not have 2 to 16 legs.
  SB_DETAIL_LEG_COUNT = 36,
  // A strategy names a series twice.
  SB_DETAIL_REPEATED_LEG = 37,
  // A ratio is zero, or above 99 in lowest terms.
  SB_DETAIL_RATIO = 38,
  // A strategy's legs are in more than one class.
  SB_DETAIL_MIXED_LEGS = 39,
  // A leg is not listed.
  SB_DETAIL_UNKNOWN_LEG = 40,
  // No such strategy has been defined, or a leg of it has expired.
  SB_DETAIL_UNKNOWN_STRATEGY = 41,
  // The shard holds all the strategies that it can.
  SB_DETAIL_STRATEGIES = 42,
  // The shard runs all the auctions that it can.
  SB_DETAIL_AUCTIONS = 43,
  // A response names no auction that is running in its strategy.
  SB_DETAIL_NO_AUCTION = 44,
  // A response is on its auction's own side, or is more than a plain limit order.
  SB_DETAIL_RESPONSE_TERMS = 45,
  // A complex order is a stop, an ISO, at-the-open or at-the-close, or has a bad drill amount.
  SB_DETAIL_COMPLEX_TERMS = 46,
  // A simple order has an instruction that only a complex one can.
  SB_DETAIL_SIMPLE_TERMS = 47,
  // A cross's orders do not add up, or it has an instruction that its kind cannot.
  SB_DETAIL_CROSS_TERMS = 48,
  // A complex order on a bulk port is neither Post Only nor a response.
  SB_DETAIL_BULK_COMPLEX = 49,
  // A Complex Only order does not have capacity M.
  SB_DETAIL_COMPLEX_ONLY = 50,
  // A net price is not a whole number of cents within the range.
  SB_DETAIL_NET_PRICE = 51,
  // A leg's size would be above the largest.
  SB_DETAIL_LEG_SIZE = 52,
  // It was judged against the SBBO.
  SB_DETAIL_SBBO = 53,
  // It was judged against a side of the SBBO that has a customer.
  SB_DETAIL_SBBO_CUSTOMER = 54,
  // It was judged against the SNBBO.
  SB_DETAIL_SNBBO = 55,
  // It was judged against the best complex order.
  SB_DETAIL_COMPLEX_BOOK = 56,
  // It is what an auction has left.
  SB_DETAIL_AUCTION_OVER = 57,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_detail sb_detail;
#else
typedef uint8_t sb_detail;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What became of one quote of a bulk message.
enum sb_quote_outcome
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Accepted, with no quote before it.
  SB_QUOTE_OUTCOME_NEW = 0,
  // Accepted in place of the last one, whose time priority is lost.
  SB_QUOTE_OUTCOME_REPLACED = 1,
  // Only its size was cut, and it keeps its place.
  SB_QUOTE_OUTCOME_REDUCED = 2,
  // Accepted as an IOC. Any quote before it is gone.
  SB_QUOTE_OUTCOME_IMMEDIATE = 3,
  // Deleted, as asked. An `SB_EVENT_CANCELLED` follows.
  SB_QUOTE_OUTCOME_DELETED = 4,
  // Refused. An `SB_EVENT_REJECTED` follows, and then an `SB_EVENT_CANCELLED` for any quote
  // that it would have replaced.
  SB_QUOTE_OUTCOME_REJECTED = 5,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_quote_outcome sb_quote_outcome;
#else
typedef uint8_t sb_quote_outcome;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What was rejected.
enum sb_request
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // A new order.
  SB_REQUEST_ORDER = 0,
  // A modify.
  SB_REQUEST_MODIFY = 1,
  // A cancel.
  SB_REQUEST_CANCEL = 2,
  // A whole bulk message, which changed nothing.
  SB_REQUEST_BULK = 3,
  // One quote of a bulk message that was otherwise applied.
  SB_REQUEST_QUOTE = 4,
  // A mass cancel or purge.
  SB_REQUEST_MASS_CANCEL = 5,
  // A risk reset.
  SB_REQUEST_RESET = 6,
  // The definition of a strategy.
  SB_REQUEST_STRATEGY = 7,
  // A C-AIM or C-SAM.
  SB_REQUEST_CROSS = 8,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_request sb_request;
#else
typedef uint8_t sb_request;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The three complex auctions.
enum sb_auction_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // No auction.
  SB_AUCTION_KIND_NONE = 0,
  // Rule 21.20(d): the Complex Order Auction, of one order.
  SB_AUCTION_KIND_COA = 1,
  // Rule 21.22: the Complex Automated Improvement Mechanism, of a pair.
  SB_AUCTION_KIND_AIM = 2,
  // Rule 21.23: the Complex Solicitation Auction Mechanism, of a large pair, all or none.
  SB_AUCTION_KIND_SAM = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_auction_kind sb_auction_kind;
#else
typedef uint8_t sb_auction_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Why the exchange restated an order or quote.
enum sb_restatement
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Rule 21.1(i)(1): it rests one tick away from the NBBO. This follows any trades of a quote,
  // or of an order that left the queue. Other orders learn their price in their answer.
  SB_RESTATEMENT_ADJUSTED = 0,
  // Rule 21.1(i)(2): the NBBO retreated, and it moved toward its limit. Or it is a complex
  // order that was ranked again as the SBBO moved.
  SB_RESTATEMENT_MOVED = 1,
  // It left the queue and, after any trades, rests at its limit or its drill-through cap.
  // A complex order gets this, or is adjusted, whenever it has arrived.
  SB_RESTATEMENT_ENTERED = 2,
  // It left the book for the queue, at its limit.
  SB_RESTATEMENT_QUEUED = 3,
  // It was a stop or an at-the-close order, and now arrives. Its trades follow.
  SB_RESTATEMENT_ELECTED = 4,
  // Its drill-through cap moved out, and it arrives again. Its trades follow, but a complex
  // order's come first.
  SB_RESTATEMENT_STEPPED = 5,
  // It is all-or-none, and a displayed or away price pushed it back.
  SB_RESTATEMENT_PUSHED = 6,
  // It is a reserve order that displays more, under a new id and behind the others.
  SB_RESTATEMENT_REFILLED = 7,
  // Self-trade prevention cut its size.
  SB_RESTATEMENT_DECREMENTED = 8,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_restatement sb_restatement;
#else
typedef uint8_t sb_restatement;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What ended an auction.
enum sb_end_cause
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Its time was up.
  SB_END_CAUSE_TIMER = 0,
  // An order or quote in a leg would have made a side of the SBBO better than its price.
  SB_END_CAUSE_BETTER_SBBO = 1,
  // One would have made a side equal to its price, with a customer on a leg.
  SB_END_CAUSE_CUSTOMER_SBBO = 2,
  // A complex order would have rested on its side: at a better price, or as a customer's at the
  // price of a C-AIM or C-SAM.
  SB_END_CAUSE_COMPLEX_ORDER = 3,
  // Its class was halted, or changed phase. Nothing trades.
  SB_END_CAUSE_HALT = 4,
  // Its order was cancelled. Nothing trades.
  SB_END_CAUSE_CANCELLED = 5,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_end_cause sb_end_cause;
#else
typedef uint8_t sb_end_cause;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How the owners of what a mass cancel or purge takes are told. Each cancel is always an event.
enum sb_reporting
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Each cancel is a report of its own.
  SB_REPORTING_EACH = 0,
  // The answer's count stands for them all. They are marked `in_answer`, and have no number.
  SB_REPORTING_TOTAL = 1,
  // As a total, and each owner gets `SB_EVENT_PURGED` for each unit on which it lost something. Only a
  // purge may ask for it.
  SB_REPORTING_OWNERS = 2,
  // As a total, and the sender gets `SB_EVENT_PURGED` for each unit that lost something. Only a purge
  // may ask for it.
  SB_REPORTING_UNITS = 3,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_reporting sb_reporting;
#else
typedef uint8_t sb_reporting;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How much a reset clears at one level.
enum sb_clear
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Nothing.
  SB_CLEAR_NOTHING = 0,
  // The EFID's lockout.
  SB_CLEAR_LOCKOUT = 1,
  // The EFID's lockout, and the firm's trip and counts.
  SB_CLEAR_ALL = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_clear sb_clear;
#else
typedef uint8_t sb_clear;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How long an order or quote lives.
enum sb_time_in_force
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Until the close.
  SB_TIME_IN_FORCE_DAY = 0,
  // Immediate or cancel: what does not trade on arrival is cancelled.
  SB_TIME_IN_FORCE_IOC = 1,
  // Fill or kill: it trades whole on arrival, or not at all.
  SB_TIME_IN_FORCE_FOK = 2,
  // Good till cancelled: it carries over to later days, until its series expires.
  SB_TIME_IN_FORCE_GTC = 3,
  // Good till date: as `Gtc`, but only until the time that the order gives.
  SB_TIME_IN_FORCE_GTD = 4,
  // It takes part in its series' opening, and what is left is cancelled.
  SB_TIME_IN_FORCE_AT_OPEN = 5,
  // It is held until shortly before the close, and is then a Day order.
  SB_TIME_IN_FORCE_AT_CLOSE = 6,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_time_in_force sb_time_in_force;
#else
typedef uint8_t sb_time_in_force;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What becomes of a remainder that would lock or cross the NBBO.
enum sb_on_lock
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // Single Price Adjust: rest one tick away, and move once, to the locking price.
  SB_ON_LOCK_ADJUST = 0,
  // Multiple Price Adjust: follow the NBBO up to the limit. A quote is adjusted only once.
  SB_ON_LOCK_ADJUST_MULTIPLE = 1,
  // Cancel Back: never rest at any price but the limit.
  SB_ON_LOCK_CANCEL_BACK = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_on_lock sb_on_lock;
#else
typedef uint8_t sb_on_lock;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Whether a complex order asks for a Complex Order Auction. A Post Only one never does.
enum sb_coa
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
  // It does, unless it is IOC or FOK.
  SB_COA_DEFAULT = 0,
  // It does.
  SB_COA_YES = 1,
  // It does not.
  SB_COA_NO = 2,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum sb_coa sb_coa;
#else
typedef uint8_t sb_coa;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The listings and members of an exchange that is not started yet. Any thread may use it.
typedef struct sb_builder sb_builder;

// A running exchange. Any thread may use it.
typedef struct sb_exchange sb_exchange;

// One thread's way to send commands to the shards, and to read their events.
//
// Commands for one class are applied in the order sent. Classes on different shards are not
// ordered with each other. It may move between threads, but takes one call at a time: a second
// gets `SB_BUSY`.
typedef struct sb_handle sb_handle;

// A day from 2000 to 2099, as the number YYYYMMDD.
typedef uint32_t sb_date;

// A firm, counted from 1 in the order in which firms were added. 0 is none.
typedef uint16_t sb_firm_id;

// A price, in units of 1/10,000 dollar. Where a bid or an offer may be missing, it is 0.
typedef int64_t sb_price;

// The rules of one class. Start from `sb_class_rules_init`, whose values are given here.
//
// A percentage is in millionths: 5% is `5 * SB_PERCENT`. In a table, each row covers prices up to
// and including its `up_to`. Those rise, and the table ends at its row for `SB_MAX_PRICE`.
typedef struct sb_class_rules {
  // The size of this struct.
  uint32_t size;
  // The Designated Primary Market Maker, or 0.
  sb_firm_id dpm;
  // The valid prices: penny.
  sb_ticks ticks;
  // How a trade is shared at one price: customers first, and then pro-rata.
  sb_allocation allocation;
  // The share of the DPM, or a directed maker, against one other that is not a customer: 60%.
  uint32_t entitlement_against_one;
  // Its share against more: 40%.
  uint32_t entitlement_against_more;
  // An undirected order of at most so many contracts goes to the DPM whole: 5.
  uint32_t small_order;
  // How far through the NBBO a quote may be priced: 5%.
  uint32_t quote_buffer_percent;
  // The narrowest that that gets: 0.05.
  sb_price quote_buffer_minimum;
  // The widest that it gets: 1.00.
  sb_price quote_buffer_maximum;
  // The table of fat-finger buffers for limit orders, by limit: EDGX Options'.
  sb_price band_up_to[SB_MAX_BANDS];
  // Each band's buffer until the regular session has opened, and in a halt.
  int64_t band_pre_open[SB_MAX_BANDS];
  // Each band's buffer in the open regular session.
  int64_t band_regular[SB_MAX_BANDS];
  // Whether each of `band_pre_open` is a percentage of the reference, and not a price.
  bool band_pre_open_is_percent[SB_MAX_BANDS];
  // The same for `band_regular`.
  bool band_regular_is_percent[SB_MAX_BANDS];
  // The widest NBBO that a market order may meet, as a share of its midpoint: 100%.
  uint32_t market_width_percent;
  // The narrowest that that gets: 5.00.
  sb_price market_width_minimum;
  // The widest that it gets: 10.00.
  sb_price market_width_maximum;
  // The highest NBO at which a market sell with no bid is taken, at the lowest tick: 0.50.
  sb_price no_bid_offer;
  // The price at which a market buy stops: `SB_MAX_PRICE`.
  sb_price market_ceiling;
  // The table of drill-through steps, by the NBBO that the order met: EDGX Options'.
  sb_price drill_up_to[SB_MAX_ROWS];
  // The size of each step.
  sb_price drill_amount[SB_MAX_ROWS];
  // The time between steps: one second.
  uint64_t drill_interval_ns;
  // The table of the widest markets for an opening auction, by the bid: EDGX Options'.
  sb_price opening_up_to[SB_MAX_ROWS];
  // Each width, which is also that of the collar.
  sb_price opening_width[SB_MAX_ROWS];
  // How long a series with too wide a market waits before it is forced open: 30 s.
  uint64_t force_open_after_ns;
  // Seeds the random refills of reserve orders: 0.
  uint64_t refill_seed;
  // How long a COA lasts: 100 ms.
  uint64_t coa_time_ns;
  // How long a C-AIM lasts: 100 ms.
  uint64_t aim_time_ns;
  // How long a C-SAM lasts: 100 ms.
  uint64_t sam_time_ns;
  // The least drill-through amount of a complex order: 0.02.
  sb_price complex_drill_minimum;
  // The greatest: 0.25.
  sb_price complex_drill_maximum;
  // Between those, its share of the SNBBO: 5%.
  uint32_t complex_drill_percent;
  // The fewest contracts on the smallest leg of a C-SAM: 500, and never less.
  uint32_t sam_minimum;
  // A C-AIM contra order's share against one other firm: 50%.
  uint32_t contra_against_one;
  // Its share against more: 40%.
  uint32_t contra_against_more;
  // Whether the `market_width_` fields count: true.
  bool checks_market_width;
  // Whether `no_bid_offer` counts: true. If not, no market order is refused for want of a price.
  bool checks_no_bid;
  // Whether a buy of a put at or above its strike is rejected: true.
  bool checks_put_strike;
  // Whether there is drill-through protection, and the `drill_` fields count: true.
  bool drill_through;
  // Whether the class trades in Global Trading Hours: false.
  bool global_hours;
  // Whether complex interest at one price shares pro-rata, and not by time: false.
  bool complex_pro_rata;
  // Whether a price that a strategy cannot be worth is rejected: true.
  bool complex_price_checks;
  // The most legs of a strategy that may trade with the legs' own books: 4.
  uint8_t legging_legs;
} sb_class_rules;

// A class, counted from 1 in the order of listing. 0 is none.
typedef uint16_t sb_class_id;

// One listed option. A price that is not from 1 to `SB_MAX_PRICE` counts as missing.
typedef struct sb_series {
  // The size of this struct.
  uint32_t size;
  // Zero.
  uint8_t reserved[4];
  // Its OSI symbol, with or without the blanks after the root: "XYZ270115C00050000".
  char osi[SB_OSI_SIZE];
  // The best bid of the other exchanges when it is listed.
  sb_price away_bid;
  // Their best offer.
  sb_price away_offer;
  // The prior day's closing NBB.
  sb_price close_bid;
  // The prior day's closing NBO.
  sb_price close_offer;
} sb_series;

// A series or a strategy. 0 is none. See `sb_series_at` and `sb_series_class`.
typedef uint64_t sb_series_id;

// A member of the exchange.
typedef struct sb_firm {
  // The size of this struct.
  uint32_t size;
  // The EFID of a request that gives none.
  char efid[SB_EFID_SIZE];
  // Unless it is 0, the group of firms whose risk limits it shares.
  uint16_t risk_group;
  // It is an appointed market maker in every class. For some, use `sb_builder_appoint`.
  bool is_maker;
  // It may use only its own EFID and those of `sb_builder_allow_efid`. Otherwise any EFID is
  // carried unchecked.
  bool checks_efids;
} sb_firm;

// One port of a firm, with its settings.
typedef struct sb_session {
  // The size of this struct.
  uint32_t size;
  // The handle that sends its requests and gets its events, counted from 0.
  uint32_t handle;
  // Unless it is 0, the most orders that it may have live at once.
  uint32_t open_orders;
  // Its firm.
  sb_firm_id firm;
  // Its kind.
  sb_port port;
  // What a halt cancels. The rest goes to the queue.
  sb_auto_cancel cancel_on_halt;
  // What the end of its connection cancels.
  sb_auto_cancel cancel_on_disconnect;
  // Self-trade prevention for its quotes: off, or cancel newest, oldest or both.
  sb_prevention quote_self_trade;
  // For that, the two must share an EFID, not a firm.
  bool quote_self_trade_by_efid;
  // For that, a trading group, or 0.
  uint8_t quote_self_trade_group;
  // It is not told when Price Adjust sets or moves a quote's price.
  bool no_quote_restatements;
  // As in BOE, a modify may keep its order's id only if it just cuts the size.
  bool modify_needs_new_id;
  // Zero.
  uint8_t reserved[2];
} sb_session;

// A session, counted from 1 in the order in which sessions were added. 0 is none.
typedef uint16_t sb_session_id;

// One risk limit: of a firm in a class, of a firm in every class together, or of a risk group.
// The execution that reaches it completes, and then they are stopped until a reset.
typedef struct sb_risk_limit {
  // The size of this struct.
  uint32_t size;
  // Its firm, or 0 for a group's.
  sb_firm_id firm;
  // The firm's class, or 0 for all.
  sb_class_id class_id;
  // The count at which it trips, from 1 to 10^12.
  uint64_t amount;
  // How long an execution counts, from a millisecond to a day, or 0 for the trading day.
  uint64_t interval_ns;
  // Its risk group, or 0 for a firm's.
  uint16_t risk_group;
  // What it counts.
  sb_measure measure;
  // Zero.
  uint8_t reserved[5];
} sb_risk_limit;

// How much one shard can hold. All of it is allocated at the start, and a request past it is
// rejected. Start from `sb_capacities_init`, whose values are given here.
typedef struct sb_capacities {
  // The size of this struct.
  uint32_t size;
  // Live orders: 250,000.
  uint32_t orders;
  // The most pairs of session and EFID that may quote one class in a day: 64.
  uint32_t makers_per_class;
  // How many makers can quote every series at once: `SB_AUTOMATIC`, which is 16, or fewer in a
  // large market.
  uint32_t makers_per_series;
  // Reports that one bulk message can cause: 32,768.
  uint32_t bulk_reports;
  // How many more series each class can list while it trades: `SB_AUTOMATIC`, which is 8, and
  // one more for each 16 that it starts with.
  uint32_t spare_series;
  // How many more class risk limits can be set while trading: 256.
  uint32_t spare_risk_limits;
  // Strategies: 10,000.
  uint32_t strategies;
  // Auctions that run at once: 1,024.
  uint32_t auctions;
  // Zero.
  uint8_t reserved[4];
} sb_capacities;

// An exchange's shards and rings. Each field that is 0 has its default.
typedef struct sb_settings {
  // The size of this struct.
  uint32_t size;
  // The number of shards, from 1 (the default) to 255.
  uint32_t shards;
  // The least number of handles, up to 256. There are always enough for the sessions, and for
  // `sb_builder_bbo_events`.
  uint32_t handles;
  // The size of each ring in slots of 64 bytes, from 64 to 1,048,576. The default is 4,096.
  uint32_t ring_slots;
  // How many bytes of events each shard keeps for a handle that is behind, beyond its ring. It
  // takes memory only when it is used. The default is 64 MiB.
  uint64_t backlog_bytes;
  // A handle whose backlog is full is cut off once it has made no room for this long. The
  // default is 100 ms.
  uint64_t stall_timeout_ns;
  // The most live orders of all the sessions of one handle. The default is one shard's capacity.
  uint32_t open_orders;
  // The number of units, which classes are hashed onto. By default each shard has one.
  uint8_t units;
  // What a shard does when it has no work.
  sb_idle idle;
  // Whether shards share their CPUs.
  sb_sharing sharing;
  // Zero.
  uint8_t reserved[1];
} sb_settings;

// Nanoseconds since the Unix epoch.
typedef uint64_t sb_time;

// An order or quote as it stands after an event. The event has its session, and your id for it.
typedef struct sb_order_state {
  // The size of this struct.
  uint32_t size;
  // Buy or sell.
  sb_side side;
  // Where it is.
  sb_status status;
  // For whose account it trades.
  sb_capacity capacity;
  // Whether it is a quote.
  bool is_quote;
  // The exchange's id for it.
  uint64_t order_id;
  // Its series, or its strategy.
  sb_series_id series;
  // The price that its owner sent. A market order's is 0.
  sb_price limit;
  // The price at which it is ranked, and displayed unless it is all-or-none, if it is resting.
  // Otherwise its limit.
  sb_price price;
  // An order's total size, or the size to which a quote was last set, counting what has traded.
  uint32_t quantity;
  // The size that can still trade.
  uint32_t open;
  // The EFID under which it trades.
  char efid[SB_EFID_SIZE];
  // The routing firm that it was sent with.
  char routing_firm[SB_EFID_SIZE];
  // Whether it bettered the NBBO when it took its present place in the book.
  bool set_nbbo;
  // Whether it is all-or-none, and so never displayed.
  bool all_or_none;
} sb_order_state;

// A reason with its numbers. `sb_format_why` puts it in words, and `sb_format_rule` cites its rule.
typedef struct sb_why {
  // The size of this struct.
  uint32_t size;
  // The reason.
  sb_reason reason;
  // More about it.
  sb_detail detail;
  // Zero.
  uint8_t reserved[2];
  // The price that was judged, or 0. For drill-through it is the cap, and for a wide market or
  // no market the NBB.
  sb_price price;
  // What it was judged against: the fat-finger or drill-through reference, the price that it
  // would lock, the strike or the NBO.
  sb_price reference;
  // The fat-finger buffer, the widest market, the drill-through amount, or the tick.
  sb_price buffer;
} sb_why;

// More on a new order.
typedef struct sb_accepted {
  // The size of this struct.
  uint32_t size;
  // Whether trades follow.
  bool trades;
} sb_accepted;

// More on a modify.
typedef struct sb_modified {
  // The size of this struct.
  uint32_t size;
  // Whether trades follow.
  bool trades;
  // Whether it kept its time priority.
  bool kept_place;
  // The id that it had.
  uint64_t previous_id;
  // Or that id as text.
  char previous_id_text[SB_ID_SIZE];
} sb_modified;

// The answer to one quote of a bulk message.
typedef struct sb_quote_result {
  // The size of this struct.
  uint32_t size;
  // What became of it.
  sb_quote_outcome outcome;
  // Why, if it was rejected.
  sb_reason reason;
  // More about the reason.
  sb_detail detail;
  // Whether it traded on arrival.
  bool trades;
  // The exchange's id for it, or 0 if it was rejected.
  uint64_t order_id;
  // Whether it has just taken a place in the book that betters the NBBO.
  bool set_nbbo;
  // Whether it waits for its series to open.
  bool queued;
} sb_quote_result;

// The answer to a bulk message.
typedef struct sb_quoted {
  // The size of this struct.
  uint32_t size;
  // How many quotes it had.
  uint32_t count;
  // The result of each, in order: `results[0]->outcome`.
  const struct sb_quote_result *const *results;
  // Its class.
  sb_class_id class_id;
} sb_quoted;

// What was refused. The event's id is the request's: for a modify, the new one.
typedef struct sb_rejected {
  // The size of this struct.
  uint32_t size;
  // Its kind.
  sb_request request;
  // For one quote, its place in the bulk message, from 0.
  uint8_t entry;
  // For a modify, the id of the order that it named. Otherwise the event's id.
  uint64_t target_id;
  // Or that id as text.
  char target_id_text[SB_ID_SIZE];
  // The request's EFID.
  char efid[SB_EFID_SIZE];
  // The request's routing firm.
  char routing_firm[SB_EFID_SIZE];
} sb_rejected;

// One side of a trade.
typedef struct sb_filled {
  // The size of this struct.
  uint32_t size;
  // Its size.
  uint32_t quantity;
  // The id that both sides share.
  uint64_t exec_id;
  // Its price.
  sb_price price;
  // The other side's EFID.
  char contra_efid[SB_EFID_SIZE];
  // The trading date.
  sb_date date;
  // The other side's capacity.
  sb_capacity contra_capacity;
  // Whether this side was resting, and so added the liquidity.
  bool resting;
  // Whether it traded in an opening auction. Both sides then count as resting.
  bool opening;
  // Whether this side's resting size was not displayed: reserve size, or all-or-none.
  bool hidden;
  // Whether it is a complex order's fill against the legs' own books, or a simple one's against
  // such an order. The former has no one contra: see its legs.
  bool legged;
  // The kind of auction that it concluded, if any.
  sb_auction_kind auction;
} sb_filled;

// What the exchange changed.
typedef struct sb_restated {
  // The size of this struct.
  uint32_t size;
  // What happened.
  sb_restatement cause;
  // Its price before: where it was ranked, or else its limit.
  sb_price previous_price;
  // For a refill, its new id in market data. Otherwise 0.
  uint64_t display_id;
} sb_restated;

// What was cancelled.
typedef struct sb_cancelled {
  // The size of this struct.
  uint32_t size;
  // The size that was left.
  uint32_t quantity;
  // Whether an answer stands for this report: a quote's result, or the count of a mass cancel
  // that asked for no single reports.
  bool in_answer;
} sb_cancelled;

// One leg of a strategy.
typedef struct sb_leg {
  // The size of this struct.
  uint32_t size;
  // Its contracts in one unit of the strategy.
  uint32_t ratio;
  // Its series.
  sb_series_id series;
  // What a buyer of the strategy does in it or, in a leg's fill, what the order did.
  sb_side side;
  // Zero.
  uint8_t reserved[7];
} sb_leg;

// A strategy, with its legs in their canonical form.
typedef struct sb_defined {
  // The size of this struct.
  uint32_t size;
  // How many legs it has.
  uint32_t leg_count;
  // Each of them: `legs[0]->series`.
  const struct sb_leg *const *legs;
  // The id under which it trades.
  sb_series_id strategy;
  // How many strategies its class has now.
  uint32_t strategies;
  // Whether this request made it.
  bool is_new;
  // Whether each leg has the side opposite to the one asked for. Buying what was asked is then
  // selling this, at the negated price.
  bool reversed;
} sb_defined;

// One order of a cross. The contra orders' sizes add up to the agency order's.
typedef struct sb_cross_party {
  // The size of this struct.
  uint32_t size;
  // Its size in units of the strategy.
  uint32_t quantity;
  // Your id for it, which none of the session's live orders may have.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // In an answer that accepts it, the exchange's id for it. A request's is ignored.
  uint64_t order_id;
  // The EFID to trade under. Empty is the firm's own.
  char efid[SB_EFID_SIZE];
  // For whose account it trades.
  sb_capacity capacity;
  // Zero.
  uint8_t reserved[7];
} sb_cross_party;

// What the orders of a C-AIM or C-SAM share.
typedef struct sb_cross {
  // The size of this struct.
  uint32_t size;
  // `SB_AUCTION_KIND_AIM` or `SB_AUCTION_KIND_SAM`.
  sb_auction_kind kind;
  // The agency order's side.
  sb_side side;
  // In a C-AIM, the contra orders also match others' size at better prices.
  bool auto_match;
  // Whether `auto_match_limit` counts.
  bool limits_auto_match;
  // Your id for the request.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // Their strategy.
  sb_series_id strategy;
  // The net price at which the contra orders stop the agency order.
  sb_price stop;
  // With `limits_auto_match`, the best price for the agency order that they match.
  sb_price auto_match_limit;
  // The firm that routed them here. It is only echoed.
  char routing_firm[SB_EFID_SIZE];
  // In a C-AIM, the contra orders give up their percentage.
  bool last_priority;
  // Zero.
  uint8_t reserved[7];
} sb_cross;

// The answer to a C-AIM or C-SAM.
typedef struct sb_crossed {
  // The size of this struct.
  uint32_t size;
  // How many orders it has.
  uint32_t party_count;
  // The agency order, and then each contra order: `parties[0]->order_id`.
  const struct sb_cross_party *const *parties;
  // What was asked.
  const struct sb_cross *cross;
  // The auction that it starts, or 0 if it was refused.
  uint64_t auction;
} sb_crossed;

// An auction, as it started.
typedef struct sb_auction {
  // The size of this struct.
  uint32_t size;
  // Its kind.
  sb_auction_kind kind;
  // The auctioned order's side.
  sb_side side;
  // The order's capacity.
  sb_capacity capacity;
  // Whether the order is all-or-none, as a C-SAM's always is.
  bool all_or_none;
  // The id that a response names.
  uint64_t id;
  // Its strategy.
  sb_series_id strategy;
  // The exchange's id for the order.
  uint64_t order_id;
  // When its timer ends it.
  sb_time ends;
  // The COA price, or the stop price.
  sb_price price;
  // The order's EFID.
  char efid[SB_EFID_SIZE];
  // The order's open size.
  uint32_t quantity;
} sb_auction;

// What ended an auction. The fields from `trigger_side` to `sbo` are only for an early end.
typedef struct sb_auction_ended {
  // The size of this struct.
  uint32_t size;
  // What ended it.
  sb_end_cause cause;
  // Whether an order that came in ended it before its time.
  bool is_early;
  // The side of the strategy that the trigger would be part of.
  sb_side trigger_side;
  // The exchange's id for the order or quote that ended it.
  uint64_t trigger;
  // That one's series, or strategy.
  sb_series_id trigger_series;
  // The first leg with a customer on the side that ended it, or 0.
  sb_series_id customer_leg;
  // The price at which the trigger would rest.
  sb_price trigger_price;
  // The SBB that the trigger would make.
  sb_price sbb;
  // The SBO that it would make.
  sb_price sbo;
  // The EDGX Options rule that ended it, such as "21.20(d)(3)(B)".
  char rule[24];
} sb_auction_ended;

// A strategy's prices, as its legs make them.
typedef struct sb_synthetic {
  // The size of this struct.
  uint32_t size;
  // Whether the SBB has a Priority Customer.
  bool bid_has_customer;
  // Whether the SBO has one.
  bool offer_has_customer;
  // The strategy.
  sb_series_id strategy;
  // The SBB, from our own displayed prices.
  sb_price bid;
  // The SBO.
  sb_price offer;
  // The SNBB, from the NBBO.
  sb_price national_bid;
  // The SNBO.
  sb_price national_offer;
} sb_synthetic;

// Cancels many orders and quotes. With only an id it cancels everything, with a report for each.
typedef struct sb_mass_cancel {
  // The size of this struct.
  uint32_t size;
  // Only this class's, unless it is 0.
  sb_class_id class_id;
  // Only this unit's, unless it is 0.
  uint8_t unit;
  // How the cancels are reported.
  sb_reporting reporting;
  // Your id for the request.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // Only this EFID's, unless it is empty.
  char efid[SB_EFID_SIZE];
  // Only these custom groups', unless all are 0. Only a purge may name any.
  uint16_t custom_groups[SB_MAX_CUSTOM_GROUPS];
  // Leave GTC and GTD orders.
  bool spare_gtc;
  // Leave simple orders and quotes.
  bool spare_simple;
  // Leave complex orders.
  bool spare_complex;
  // Reject the EFID's new interest until a reset: in the class or custom groups if any is named.
  bool lockout;
} sb_mass_cancel;

// What a mass cancel or purge took.
typedef struct sb_mass_cancelled {
  // The size of this struct.
  uint32_t size;
  // How many orders and quotes were cancelled.
  uint32_t count;
  // What was asked.
  const struct sb_mass_cancel *request;
} sb_mass_cancelled;

// The risk limit that was reached.
typedef struct sb_tripped {
  // The size of this struct.
  uint32_t size;
  // The firm that is stopped. A group's trip gives an event for each of its firms.
  sb_firm_id firm;
  // The limit's firm, or 0 if it is a group's.
  sb_firm_id limit_firm;
  // The limit's class, or 0 if it spans classes.
  sb_class_id limit_class;
  // The limit's risk group, or 0.
  uint16_t limit_risk_group;
  // What the limit counts.
  sb_measure measure;
} sb_tripped;

// Lets a firm trade again after a risk trip or a lockout. Each level is reset on its own.
typedef struct sb_reset {
  // The size of this struct.
  uint32_t size;
  // The class for `class_level`.
  sb_class_id class_id;
  // Unless it is 0, the custom group whose lockout is lifted.
  uint16_t custom_group;
  // Your id for the request.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // The EFID whose lockouts are lifted. Empty is the firm's own.
  char efid[SB_EFID_SIZE];
  // What is cleared in the class.
  sb_clear class_level;
  // What is cleared of the lockout and the limits that span classes.
  sb_clear firm_level;
  // Whether the trip and counts of the firm's risk group are cleared.
  bool risk_group;
  // Zero.
  uint8_t reserved[5];
} sb_reset;

// One displayed price of a book.
typedef struct sb_level {
  // The size of this struct.
  uint32_t size;
  // Bid or offer.
  sb_side side;
  // The series, or the strategy.
  sb_series_id series;
  // The price.
  sb_price price;
  // The displayed size.
  uint64_t quantity;
} sb_level;

// The prices and the phase of a series.
typedef struct sb_prices {
  // The size of this struct.
  uint32_t size;
  // Its class's trading date.
  sb_date date;
  // The series.
  sb_series_id series;
  // The best away bid, or 0.
  sb_price away_bid;
  // The best away offer, or 0.
  sb_price away_offer;
  // Our best displayed bid, or 0.
  sb_price bid;
  // Our best displayed offer, or 0.
  sb_price offer;
  // The displayed size at our bid.
  uint64_t bid_quantity;
  // The displayed size at our offer.
  uint64_t offer_quantity;
  // Its own phase: pre-open while it waits to open, and closed once it has expired.
  sb_phase phase;
  // Its class's phase.
  sb_phase class_phase;
} sb_prices;

// Our best displayed prices in a series.
typedef struct sb_bbo {
  // The size of this struct.
  uint32_t size;
  // The series.
  sb_series_id series;
  // The best bid, or 0.
  sb_price bid;
  // The best offer, or 0.
  sb_price offer;
  // The displayed size at the bid.
  uint64_t bid_quantity;
  // The displayed size at the offer.
  uint64_t offer_quantity;
} sb_bbo;

// Something that the exchange did. The parts that its kind does not name are NULL.
typedef struct sb_event {
  // The size of this struct.
  uint32_t size;
  // What happened.
  sb_event_kind kind;
  // Whether it is the one answer to a session's request.
  bool is_answer;
  // The session whose request or order it is about. Market data, a trip and a sync have 0.
  sb_session_id session;
  // The id that that session gave the request or the order, if it was a number. A quote has the
  // id of the last bulk message that set its size.
  uint64_t id;
  // That id if it was text, and otherwise empty.
  char id_text[SB_ID_SIZE];
  // The time that the shard gave the command that caused it. It never goes back.
  sb_time time;
  // The shard's number for that command, counted from 1.
  uint64_t input;
  // The report's number, counted from 1 for each session and unit, or 0 if BOE gives it none.
  uint32_t sequence;
  // The unit of its class, from 1. A rejection or a sync has 0.
  uint8_t unit;
  // A sync's token.
  uint64_t token;
  // The order or quote afterwards.
  const struct sb_order_state *order;
  // The reason. It is `SB_REASON_NONE` if there is nothing to explain.
  const struct sb_why *why;
  // More on a new order.
  const struct sb_accepted *accepted;
  // More on a modify.
  const struct sb_modified *modified;
  // What became of each quote.
  const struct sb_quoted *quoted;
  // What was refused.
  const struct sb_rejected *rejected;
  // The trade.
  const struct sb_filled *filled;
  // What was changed.
  const struct sb_restated *restated;
  // What was cancelled.
  const struct sb_cancelled *cancelled;
  // The leg that traded.
  const struct sb_leg *leg;
  // The strategy.
  const struct sb_defined *defined;
  // The cross.
  const struct sb_crossed *crossed;
  // The auction.
  const struct sb_auction *auction;
  // What ended it.
  const struct sb_auction_ended *ended;
  // A strategy's prices.
  const struct sb_synthetic *synthetic;
  // What a mass cancel took.
  const struct sb_mass_cancelled *mass_cancelled;
  // The limit that was reached.
  const struct sb_tripped *tripped;
  // The reset that was asked for.
  const struct sb_reset *reset;
  // One price of a book.
  const struct sb_level *level;
  // A series' prices.
  const struct sb_prices *prices;
  // A series' new best prices.
  const struct sb_bbo *bbo;
} sb_event;

// Takes one event, which is good only until it returns. It must return: do not throw or `longjmp`
// out of it. It may use other handles, but not the one being polled.
typedef void (*sb_on_event)(const struct sb_event *event, void *context);

// A new order. It needs an id, `series`, `side`, `capacity`, `quantity`, and `limit` or `market`.
// With the rest zero it is Book Only and Day, with single Price Adjust.
typedef struct sb_order {
  // The size of this struct.
  uint32_t size;
  // Its size in contracts.
  uint32_t quantity;
  // Your id for it, which none of the session's live orders may have.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // What it trades: a series or, for a complex order, a strategy.
  sb_series_id series;
  // Its limit. A market order's is 0, and a complex order's is a signed net price.
  sb_price limit;
  // Buy or sell.
  sb_side side;
  // For whose account it trades.
  sb_capacity capacity;
  // It is a market order.
  bool market;
  // How long it lives.
  sb_time_in_force time_in_force;
  // What happens if it would lock or cross the NBBO.
  sb_on_lock on_lock;
  // Post Only: it never trades on arrival.
  bool post_only;
  // It may also trade in Global Trading Hours.
  bool global_hours;
  // All-or-none: it trades only whole, and is never displayed.
  bool all_or_none;
  // An intermarket sweep order, which ignores the away market as it arrives.
  bool iso;
  // What happens if it meets its own firm's interest.
  sb_prevention self_trade;
  // For that, the two must share an EFID, not a firm. Both must say the same.
  bool self_trade_by_efid;
  // For that, a trading group, or 0. If both give one, it must be the same.
  uint8_t self_trade_group;
  // The market maker that it is directed to, or 0.
  sb_firm_id directed;
  // Unless it is 0, a custom group by which a purge can name it.
  uint16_t custom_group;
  // The EFID to trade under. Empty is the firm's own.
  char efid[SB_EFID_SIZE];
  // The firm that routed it here. It is only echoed.
  char routing_firm[SB_EFID_SIZE];
  // When a GTD order expires.
  sb_time expires;
  // Unless it is 0, the order waits until the last sale or the NBBO reaches this price.
  sb_price stop;
  // Unless it is 0, this is a reserve order, which displays at most so many contracts.
  uint32_t max_floor;
  // How far each refill of a reserve order may differ, at random, from its max floor.
  uint32_t display_range;
  // An IOC trades only if it can trade at least so many contracts. Other orders ignore it.
  uint32_t min_quantity;
  // Whether a complex order asks for a Complex Order Auction.
  sb_coa coa;
  // A complex order that never trades with the legs' own books.
  bool complex_only;
  // A complex order that gives its own `drill_amount`, and never steps.
  bool own_drill;
  // Zero.
  uint8_t reserved[1];
  // With `own_drill`, how far through the SNBBO it may trade.
  sb_price drill_amount;
  // Unless it is 0, this complex order is a response to that auction.
  uint64_t auction;
} sb_order;

// A change to a live order. It needs the order's id, `quantity`, and `limit` or `market`.
typedef struct sb_modify {
  // The size of this struct.
  uint32_t size;
  // Its new total size, counting what has traded.
  uint32_t quantity;
  // The order's id now.
  uint64_t id;
  // Or that id as text.
  char id_text[SB_ID_SIZE];
  // Its id once the change is accepted. With 0 and no text, it keeps the one that it has.
  uint64_t new_id;
  // Or that id as text.
  char new_id_text[SB_ID_SIZE];
  // Its new limit. A market order's is 0.
  sb_price limit;
  // The new stop price of a stop that is still waiting. 0 keeps the one that it has.
  sb_price stop;
  // Echoed in a rejection.
  char efid[SB_EFID_SIZE];
  // Echoed in a rejection.
  char routing_firm[SB_EFID_SIZE];
  // Its new max floor. 0 keeps the one that it has.
  uint32_t max_floor;
  // Cancel the order if the change is rejected.
  bool cancel_on_reject;
  // It is to be a market order.
  bool market;
  // Take `new_id` as its new id, even if that is the number 0.
  bool has_new_id;
  // Zero.
  uint8_t reserved[1];
} sb_modify;

// A request to cancel a live order.
typedef struct sb_cancel {
  // The size of this struct.
  uint32_t size;
  // Zero.
  uint8_t reserved[4];
  // The order's id, or that of a modify that is not answered yet.
  uint64_t id;
  // Or that id as text.
  char id_text[SB_ID_SIZE];
  // Echoed in a rejection.
  char efid[SB_EFID_SIZE];
  // Echoed in a rejection.
  char routing_firm[SB_EFID_SIZE];
} sb_cancel;

// What the quotes of one bulk message share. Their capacity is always market maker.
typedef struct sb_bulk {
  // The size of this struct.
  uint32_t size;
  // Day or IOC.
  sb_time_in_force time_in_force;
  // What happens to a quote that would lock or cross the NBBO.
  sb_on_lock on_lock;
  // Post Only: they never trade on arrival.
  bool post_only;
  // They may also trade in Global Trading Hours.
  bool global_hours;
  // Your id for the message. Later reports on its quotes carry it.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // The EFID to quote under. Empty is the firm's own.
  char efid[SB_EFID_SIZE];
  // Unless it is 0, a custom group by which a purge can name these quotes.
  uint16_t custom_group;
  // Each quantity is an amount to take off the resting quote, not its new size.
  bool reduce;
  // Zero.
  uint8_t reserved[5];
} sb_bulk;

// Sets the sender's quote on one side of one series. A price or quantity of 0 deletes it.
typedef struct sb_quote {
  // The size of this struct.
  uint32_t size;
  // Its size in contracts.
  uint32_t quantity;
  // Its series.
  sb_series_id series;
  // Its price.
  sb_price price;
  // Bid or offer.
  sb_side side;
  // Zero.
  uint8_t reserved[7];
} sb_quote;

// A request for the strategy that has some legs.
typedef struct sb_strategy {
  // The size of this struct.
  uint32_t size;
  // Zero.
  uint8_t reserved[4];
  // Your id for the request.
  uint64_t id;
  // Or your id as text.
  char id_text[SB_ID_SIZE];
  // The EFID that asks. Empty is the firm's own.
  char efid[SB_EFID_SIZE];
} sb_strategy;

// The best prices of the other exchanges in one series. They may be off tick, locked or crossed.
// A price that is not from 1 to `SB_MAX_PRICE` counts as missing.
typedef struct sb_away_price {
  // The size of this struct.
  uint32_t size;
  // Zero.
  uint8_t reserved[4];
  // The series.
  sb_series_id series;
  // The best bid.
  sb_price bid;
  // The best offer.
  sb_price offer;
} sb_away_price;

// What an exchange lists.
typedef struct sb_market_info {
  // The size of this struct.
  uint32_t size;
  // The first trading date.
  sb_date first_date;
  // How many classes there are. Their ids count from 1.
  uint32_t classes;
  // How many units there are.
  uint8_t units;
  // Zero.
  uint8_t reserved[3];
} sb_market_info;

// What a class lists, and where it is.
typedef struct sb_class_info {
  // The size of this struct.
  uint32_t size;
  // How many series it lists now. `sb_series_at` gives their ids.
  uint32_t series;
  // Its unit, from 1.
  uint8_t unit;
  // The phase that it started in. `sb_read_series` tells its phase now.
  sb_phase first_phase;
  // Zero.
  uint8_t reserved[6];
} sb_class_info;

// The parts of an OSI symbol.
typedef struct sb_osi {
  // The size of this struct.
  uint32_t size;
  // The day on which it expires.
  sb_date expiry;
  // The strike, from 0.001 to 99,999.999, in whole thousandths of a dollar.
  sb_price strike;
  // 1 to 6 letters or digits, such as "SPXW".
  char root[8];
  // Whether it is a put, and not a call.
  bool is_put;
  // Zero.
  uint8_t reserved[7];
} sb_osi;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's `SB_ABI_MAJOR` times 65,536, plus its `SB_ABI_MINOR`. It has all that the header
// declares if `SB_ABI_COMPATIBLE(sb_abi_version())` is true.
uint32_t sb_abi_version(void);

// The library's release, such as "0.1.0".
const char *sb_version(void);

// Why the last call that failed on this thread did so, in one line of UTF-8. It is never NULL, and
// is good until another call fails on this thread, or the thread ends.
const char *sb_last_error(void);

// Zeroes a struct of `size` bytes, and sets its `size`. `SB_INIT` calls it.
sb_result sb_init(void *any_struct, size_t size);

// Begins to set up an exchange whose first trading date is `trading_date`.
sb_result sb_builder_new(sb_date trading_date, struct sb_builder **builder);

// Frees a builder, or does nothing with NULL. An exchange that was started from it goes on.
sb_result sb_builder_free(struct sb_builder *builder);

// Lists a class: every series on one underlying. It starts open. With NULL for `rules` it has
// those of `sb_class_rules_init`. `class_id` may be NULL.
sb_result sb_builder_add_class(struct sb_builder *builder,
                               const char *name,
                               const struct sb_class_rules *rules,
                               sb_class_id *class_id);

// Replaces the rules that a class starts with.
sb_result sb_builder_set_rules(struct sb_builder *builder,
                               sb_class_id class_id,
                               const struct sb_class_rules *rules);

// Sets the phase that a class starts in.
sb_result sb_builder_set_phase(struct sb_builder *builder, sb_class_id class_id, sb_phase phase);

// Lists a series in a class. `series_id` may be NULL.
sb_result sb_builder_add_series(struct sb_builder *builder,
                                sb_class_id class_id,
                                const struct sb_series *series,
                                sb_series_id *series_id);

// Adds a firm. `firm_id` may be NULL.
sb_result sb_builder_add_firm(struct sb_builder *builder,
                              const struct sb_firm *firm,
                              sb_firm_id *firm_id);

// Appoints a firm as a market maker in a class.
sb_result sb_builder_appoint(struct sb_builder *builder, sb_firm_id firm, sb_class_id class_id);

// Lets a firm that has `checks_efids` use another EFID.
sb_result sb_builder_allow_efid(struct sb_builder *builder, sb_firm_id firm, const char *efid);

// Adds a session of a firm that was added before. `session_id` may be NULL.
sb_result sb_builder_add_session(struct sb_builder *builder,
                                 const struct sb_session *session,
                                 sb_session_id *session_id);

// Gives a session the `band_` fields of `rules` as the fat-finger buffers for its limit orders, in
// place of each class's.
sb_result sb_builder_set_limit_bands(struct sb_builder *builder,
                                     sb_session_id session,
                                     const struct sb_class_rules *rules);

// Adds a risk limit, once its firms and its class have been added. It replaces one that differs
// only in its amount.
sb_result sb_builder_add_risk_limit(struct sb_builder *builder, const struct sb_risk_limit *limit);

// Fills a struct of `size` bytes with EDGX Options' rules for a penny class.
sb_result sb_class_rules_init(struct sb_class_rules *rules, size_t size);

// Fills a struct of `size` bytes with the default capacities.
sb_result sb_capacities_init(struct sb_capacities *capacities, size_t size);

// Sets what each shard can hold.
sb_result sb_builder_set_capacities(struct sb_builder *builder,
                                    const struct sb_capacities *capacities);

// Puts a class on a unit, counted from 1, in place of the one that it hashes to.
sb_result sb_builder_assign_class(struct sb_builder *builder, sb_class_id class_id, uint8_t unit);

// Puts a unit on a shard, counted from 0. By default units are dealt to the shards in turn.
sb_result sb_builder_assign_unit(struct sb_builder *builder, uint8_t unit, uint32_t shard);

// Pins each shard to a CPU: one kernel CPU number for each. By default, and with a `count` of 0,
// none is pinned.
sb_result sb_builder_pin(struct sb_builder *builder, const uint32_t *cpus, size_t count);

// Sends a handle, counted from 0, `SB_EVENT_BBO` whenever the best bid or offer of any series
// changes. By default no handle gets them.
sb_result sb_builder_bbo_events(struct sb_builder *builder, uint32_t handle);

// Starts a thread for each shard, and returns once all are ready. `settings` may be NULL. The
// builder is copied, and is still yours to free.
sb_result sb_start(struct sb_builder *builder,
                   const struct sb_settings *settings,
                   struct sb_exchange **exchange);

// As `sb_start`, but with no threads. You run the shards with `sb_step`, on a clock of your own.
sb_result sb_start_stepped(struct sb_builder *builder,
                           const struct sb_settings *settings,
                           struct sb_exchange **exchange);

// Takes the handle with this number, from 0, for you to use and free. Each can be taken once.
// Take and poll every handle that has a session.
sb_result sb_take_handle(struct sb_exchange *exchange, uint32_t number, struct sb_handle **handle);

// Fires a stepped exchange's timers that are due at `now`, applies a bounded batch from each ring,
// and says how much it did. Step and poll in turn until both give 0. A time that goes back counts
// as the latest one given. `work` may be NULL. A shard that fails is reported by `sb_poll`.
sb_result sb_step(struct sb_exchange *exchange, sb_time now, size_t *work);

// When a stepped exchange's next timer is due, or `UINT64_MAX` if none is set.
sb_result sb_next_timer(struct sb_exchange *exchange, sb_time *due);

// Refuses new commands, applies every one that was taken, and ends the threads. It never waits for
// a handle to be polled. Each handle can afterwards poll its last events, and then gets
// `SB_STOPPED`. The result is `SB_SHARD_FAILED` if a shard ever failed. It may be called again.
sb_result sb_stop(struct sb_exchange *exchange);

// Stops and frees an exchange, or does nothing with NULL. The handles that were taken stay valid.
sb_result sb_exchange_free(struct sb_exchange *exchange);

// Frees a handle, or does nothing with NULL. The commands that it took are still applied, and then
// its sessions are disconnected. Inside its own poll it is `SB_BUSY`, and frees nothing.
sb_result sb_handle_free(struct sb_handle *handle);

// Gives `on_event` a bounded batch of events from each shard, each with `context`. It never waits.
// `count`, which may be NULL, is 0 only if there was nothing to read.
//
// Once the handle is closed it still gives out the events that it has, and then the cause:
// `SB_STOPPED`, `SB_CUT_OFF` or `SB_SHARD_FAILED`.
sb_result sb_poll(struct sb_handle *handle, sb_on_event on_event, void *context, size_t *count);

// Sleeps until there may be something to poll, or room after `SB_FULL`, or for `timeout_ns`.
sb_result sb_wait(struct sb_handle *handle, uint64_t timeout_ns);

// A descriptor for your own `epoll`, `poll` or `select`, level- or edge-triggered. It stays the
// same until the handle is freed. Do not read, write or close it.
//
// It is readable when there is something to poll, when there is room after `SB_FULL`, and once the
// handle is closed. Then poll until the count is 0, which quiets it. Asking for it makes the shards
// wake this handle with a system call, so a thread that only spins should not.
sb_result sb_descriptor(struct sb_handle *handle, int *descriptor);

// Sends a new order, simple or complex, or a response to an auction. It is answered by
// `SB_EVENT_ACCEPTED` or `SB_EVENT_REJECTED`.
sb_result sb_send_order(struct sb_handle *handle,
                        sb_session_id session,
                        const struct sb_order *order);

// Changes a live order. It is answered by `SB_EVENT_MODIFIED`, `SB_EVENT_REJECTED`, or
// `SB_EVENT_CANCELLED` if the new size leaves nothing open. Until the order and its last modify are
// answered, only a cut in size under the same id is accepted.
sb_result sb_send_modify(struct sb_handle *handle,
                         sb_session_id session,
                         const struct sb_modify *modify);

// Cancels a live order, which need not be answered yet. It is answered by `SB_EVENT_CANCELLED` or
// `SB_EVENT_REJECTED`.
sb_result sb_send_cancel(struct sb_handle *handle,
                         sb_session_id session,
                         const struct sb_cancel *cancel);

// Sends a bulk message: 1 to `SB_MAX_QUOTES` quotes in one class. It is answered by
// `SB_EVENT_QUOTED`, or by `SB_EVENT_REJECTED` if it is refused whole.
sb_result sb_send_quotes(struct sb_handle *handle,
                         sb_session_id session,
                         const struct sb_bulk *bulk,
                         const struct sb_quote *quotes,
                         size_t count);

// Defines a strategy, or finds the one that has these legs. It is answered by `SB_EVENT_DEFINED`,
// with the id to send orders in, or by `SB_EVENT_REJECTED`.
sb_result sb_send_strategy(struct sb_handle *handle,
                           sb_session_id session,
                           const struct sb_strategy *strategy,
                           const struct sb_leg *legs,
                           size_t count);

// Starts a C-AIM or C-SAM. `parties` is the agency order, and then each contra order. It is answered
// by `SB_EVENT_CROSSED` or `SB_EVENT_CROSS_REJECTED`.
sb_result sb_send_cross(struct sb_handle *handle,
                        sb_session_id session,
                        const struct sb_cross *cross,
                        const struct sb_cross_party *parties,
                        size_t count);

// Cancels many of a session's orders and quotes or, from a purge port, its firm's. It is answered by
// `SB_EVENT_MASS_CANCELLED`, after the cancels, or by `SB_EVENT_REJECTED`.
sb_result sb_send_mass_cancel(struct sb_handle *handle,
                              sb_session_id session,
                              const struct sb_mass_cancel *request);

// Lifts risk trips and lockouts. It is answered by `SB_EVENT_RISK_RESET` or `SB_EVENT_REJECTED`.
sb_result sb_send_reset(struct sb_handle *handle,
                        sb_session_id session,
                        const struct sb_reset *request);

// Says that a session's connection has ended, which cancels what its `cancel_on_disconnect` says.
// As for `sb_sync`, `SB_EVENT_SYNCED` follows.
sb_result sb_disconnect(struct sb_handle *handle, sb_session_id session, uint64_t token);

// Replaces the away market of some series, in any classes. It takes all of them or none, and at most
// as many as `sb_settings.ring_slots`.
sb_result sb_send_away(struct sb_handle *handle,
                       const struct sb_away_price *prices,
                       size_t count);

// Replaces a series' prior close, which the limit-order check falls back on before the open.
sb_result sb_send_prior_close(struct sb_handle *handle, const struct sb_away_price *close);

// Asks for `SB_EVENT_SYNCED` with `token`, which comes after every event of all that this handle has
// sent. It tells you when a command that has no answer has been applied.
sb_result sb_sync(struct sb_handle *handle,
                  uint64_t token);

// Moves a class to a phase. Naming the phase that it is in changes nothing.
sb_result sb_set_phase(struct sb_handle *handle, sb_class_id class_id, sb_phase phase);

// Says that a class's close is near. Its at-the-close orders enter.
sb_result sb_near_close(struct sb_handle *handle, sb_class_id class_id);

// Closes a class, if it is not closed, and starts the trading day `trading_date` in pre-open.
sb_result sb_next_day(struct sb_handle *handle, sb_class_id class_id, sb_date trading_date);

// Appoints a firm as a market maker in a class.
sb_result sb_appoint(struct sb_handle *handle, sb_firm_id firm, sb_class_id class_id);

// Lists a series in a class, within `sb_capacities.spare_series`. This handle can use it at once,
// and the others once a sync has come back. `series_id` may be NULL.
sb_result sb_list_series(struct sb_handle *handle,
                         sb_class_id class_id,
                         const struct sb_series *series,
                         sb_series_id *series_id);

// Replaces a class's rules. To change a few, start from `sb_get_rules`.
sb_result sb_set_rules(struct sb_handle *handle,
                       sb_class_id class_id,
                       const struct sb_class_rules *rules);

// Sets a firm's limit in one class. It takes the place, and keeps the count, of one with the same
// measure and interval. A limit that spans classes can only be set at the start.
sb_result sb_set_risk_limit(struct sb_handle *handle, const struct sb_risk_limit *limit);

// Asks for `SB_EVENT_LEVEL` for each displayed price of a series: bids and then offers, best first.
// A strategy's come after its `SB_EVENT_SYNTHETIC`. Follow it with `sb_sync` to learn when the last
// has come.
sb_result sb_read_book(struct sb_handle *handle, sb_series_id series);

// Asks for `SB_EVENT_PRICES` for one series.
sb_result sb_read_series(struct sb_handle *handle, sb_series_id series);

// Asks for `SB_EVENT_PRICES` for each series of a class, in the order of listing.
sb_result sb_read_prices(struct sb_handle *handle, sb_class_id class_id);

// Describes the market, in a struct of `size` bytes.
sb_result sb_get_market(struct sb_handle *handle, struct sb_market_info *market, size_t size);

// Finds a class by its name.
sb_result sb_find_class(struct sb_handle *handle, const char *name, sb_class_id *class_id);

// Describes a class, in a struct of `size` bytes.
sb_result sb_get_class(struct sb_handle *handle,
                       sb_class_id class_id,
                       struct sb_class_info *info,
                       size_t size);

// Copies a class's name, and a NUL.
sb_result sb_get_class_name(struct sb_handle *handle,
                            sb_class_id class_id,
                            char *text,
                            size_t capacity);

// Copies a class's rules, as any handle last set them, into a struct of `size` bytes.
sb_result sb_get_rules(struct sb_handle *handle,
                       sb_class_id class_id,
                       struct sb_class_rules *rules,
                       size_t size);

// Finds a series, listed at the start or since, by its OSI symbol.
sb_result sb_find_series(struct sb_handle *handle, const char *osi, sb_series_id *series_id);

// Copies a series as it was listed into a struct of `size` bytes. It is `SB_UNKNOWN` if it is not.
sb_result sb_get_series(struct sb_handle *handle,
                        sb_series_id series_id,
                        struct sb_series *series,
                        size_t size);

// The id of the series at `index`, from 0 in the order of listing, in a class.
sb_series_id sb_series_at(sb_class_id class_id, uint32_t index);

// The class of a series or a strategy.
sb_class_id sb_series_class(sb_series_id series);

// The place of a series in its class, from 0. Strategies count from 2^20.
uint32_t sb_series_index(sb_series_id series);

// Whether an id names a strategy, and not a series.
bool sb_is_strategy(sb_series_id series);

// Reads a price such as "1.10" or "-0.80". Nothing is rounded: a digit too many is an error.
sb_result sb_parse_price(const char *text, sb_price *price);

// Prints a price with two to four decimal places.
sb_result sb_format_price(sb_price price, char *text, size_t capacity);

// Reads an OSI symbol, with or without the blanks after its root, into a struct of `size` bytes.
sb_result sb_parse_osi(const char *text, struct sb_osi *osi, size_t size);

// Prints an OSI symbol with no blanks: "XYZ270115C00012500".
sb_result sb_format_osi(const struct sb_osi *osi, char *text, size_t capacity);

// Reads the six-character symbol that names a series or a strategy in BOE.
sb_result sb_parse_symbol(const char *text, sb_series_id *series);

// Prints the six-character symbol of a series or a strategy.
sb_result sb_format_symbol(sb_series_id series, char *text, size_t capacity);

// Prints an id: `id_text`, or the number if that is NULL or empty.
sb_result sb_format_id(uint64_t id, const char *id_text, char *text, size_t capacity);

// Reads a reason's word, such as "fat-finger".
sb_result sb_parse_reason(const char *text, sb_reason *reason);

// Prints a reason's word.
sb_result sb_format_reason(sb_reason reason, char *text, size_t capacity);

// Prints a reason with its numbers: "1.10 would lock or cross the away quote at 1.10".
sb_result sb_format_why(const struct sb_why *why, char *text, size_t capacity);

// Prints the EDGX Options rule behind a reason, such as "21.17(b)", or nothing if there is none.
sb_result sb_format_rule(const struct sb_why *why, char *text, size_t capacity);

// Reads a phase's word: "preopen", "gth", "open", "halted" or "closed".
sb_result sb_parse_phase(const char *text, sb_phase *phase);

// Prints a phase's word.
sb_result sb_format_phase(sb_phase phase, char *text, size_t capacity);

// The increment at `price`.
sb_result sb_tick_increment(sb_ticks ticks, sb_price price, sb_price *increment);

// The nearest valid price that is no more aggressive than `price` for `side`, or 0 if there is
// none. An order may have `price` as its limit if this gives it back.
sb_result sb_round_back(sb_ticks ticks, sb_side side, sb_price price, sb_price *valid);

// One tick away: the best valid price for `side` that does not reach `price`, or 0.
sb_result sb_tick_back(sb_ticks ticks, sb_side side, sb_price price, sb_price *valid);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* STRIKEBOOK_H */
