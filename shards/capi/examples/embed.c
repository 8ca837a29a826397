// A maker quotes, Price Adjust keeps its bid off the away offer, and a customer sells to it.
// This is both C99 and C++.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <strikebook.h>

static void check(sb_result result) {
  if (result != SB_OK) {
    fprintf(stderr, "%s\n", sb_last_error());
    exit(1);
  }
}

static sb_session_id add_member(sb_builder *builder, const char *efid, sb_port port) {
  sb_firm firm;
  SB_INIT(firm);
  snprintf(firm.efid, sizeof firm.efid, "%s", efid);
  firm.is_maker = port == SB_PORT_BULK;

  sb_session session;
  SB_INIT(session);
  session.port = port;
  check(sb_builder_add_firm(builder, &firm, &session.firm));

  sb_session_id id;
  check(sb_builder_add_session(builder, &session, &id));
  return id;
}

static void on_event(const sb_event *event, void *synced) {
  char price[SB_TEXT_SIZE], why[SB_TEXT_SIZE], id[SB_TEXT_SIZE];
  check(sb_format_id(event->id, event->id_text, id, sizeof id));
  switch (event->kind) {
  case SB_EVENT_RESTATED:
    check(sb_format_price(event->order->price, price, sizeof price));
    check(sb_format_why(event->why, why, sizeof why));
    printf("the bid rests at %s: %s\n", price, why);
    break;
  case SB_EVENT_FILLED:
    check(sb_format_price(event->filled->price, price, sizeof price));
    printf("%s traded %" PRIu32 " at %s (id %s)\n", event->order->efid, event->filled->quantity,
           price, id);
    break;
  case SB_EVENT_REJECTED:
    check(sb_format_why(event->why, why, sizeof why));
    printf("%s was rejected: %s\n", id, why);
    break;
  case SB_EVENT_SYNCED:
    *(bool *)synced = true;
    break;
  default:
    break;
  }
}

int main(void) {
  if (!SB_ABI_COMPATIBLE(sb_abi_version())) {
    fprintf(stderr, "Strikebook %s is older than this program needs\n", sb_version());
    return 1;
  }

  sb_builder *builder;
  sb_class_id xyz;
  check(sb_builder_new(20270104, &builder));
  check(sb_builder_add_class(builder, "XYZ", NULL, &xyz));

  sb_series series;
  sb_series_id call;
  SB_INIT(series);
  strcpy(series.osi, "XYZ270115C00050000");
  series.away_bid = 100 * SB_CENT;
  series.away_offer = 110 * SB_CENT;
  check(sb_builder_add_series(builder, xyz, &series, &call));

  sb_session_id maker = add_member(builder, "MAKR", SB_PORT_BULK);
  sb_session_id broker = add_member(builder, "BRKR", SB_PORT_ORDER);

  sb_exchange *exchange;
  sb_handle *handle;
  check(sb_start(builder, NULL, &exchange));
  check(sb_take_handle(exchange, 0, &handle));
  check(sb_builder_free(builder));

  sb_bulk bulk;
  SB_INIT(bulk);
  bulk.id = 1;
  sb_quote bid;
  SB_INIT(bid);
  bid.series = call;
  bid.side = SB_SIDE_BUY;
  bid.quantity = 10;
  bid.price = 110 * SB_CENT;
  check(sb_send_quotes(handle, maker, &bulk, &bid, 1));

  sb_order sell;
  SB_INIT(sell);
  strcpy(sell.id_text, "first-sale");
  sell.series = call;
  sell.side = SB_SIDE_SELL;
  sell.capacity = SB_CAPACITY_CUSTOMER;
  sell.quantity = 4;
  check(sb_parse_price("1.05", &sell.limit));
  check(sb_send_order(handle, broker, &sell));
  check(sb_sync(handle, 0));

  bool synced = false;
  while (!synced) {
    check(sb_wait(handle, 1000000000));
    check(sb_poll(handle, on_event, &synced, NULL));
  }

  check(sb_stop(exchange));
  check(sb_handle_free(handle));
  check(sb_exchange_free(exchange));
  return 0;
}
