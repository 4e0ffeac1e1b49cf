// One class's market as it stands, folded from the server's frames.

import { nowUs, on, tell } from "./link.js";
import { parse } from "./prices.js";
import { option } from "./words.js";

const MAX_TRADES = 100;
const MAX_ENDED_AUCTIONS = 8;

export const market = {
  class: null,
  terms: new Map(), // of each series and convertible
  settings: {},
  quotes: new Map(), // what the derived market is made of: this exchange's BBO in options, and the NBBO in stock
  national: new Map(),
  strategies: new Map(),
  auctions: new Map(),
  trades: [],
};

export const tick = () => parse(market.settings.net_increment);

export function stockPrice() {
  const { bid, ask } = market.quotes.get(market.class) ?? {};
  return bid && ask ? (parse(bid) + parse(ask)) / 2 : null;
}

on("listing", (listing) => {
  if (listing.class !== market.class) market.trades = [];
  for (const stale of [market.quotes, market.national, market.strategies, market.auctions]) stale.clear();
  market.class = listing.class;
  market.settings = listing.settings;
  market.terms = new Map(listing.series.map((terms) => [terms.symbol, terms]));
  tell("listed");
});

on("market", (events) => {
  const symbols = new Set();
  for (const event of events) {
    FOLDS[event.type](event);
    if (event.symbol) symbols.add(event.symbol);
  }
  market.trades.splice(MAX_TRADES);
  const ended = [...market.auctions.values()].filter((auction) => !isRunning(auction));
  for (const { auction } of ended.slice(0, -MAX_ENDED_AUCTIONS)) market.auctions.delete(auction);
  tell("moved", symbols);
});

export const isRunning = (auction) => auction.filled === undefined && auction.ends > nowUs();

let trades = 0;

const FOLDS = {
  bbo: (quote) => market.quotes.set(quote.symbol, quote),
  nbbo: (quote) => (option(quote.symbol) ? market.national : market.quotes).set(quote.symbol, quote),
  trade: (trade) => market.trades.unshift({ ...trade, key: ++trades }),
  cob(book) {
    const key = JSON.stringify(book.legs);
    if (book.bid === null && book.ask === null) market.strategies.delete(key);
    else market.strategies.set(key, { ...book, key });
  },
  auction_started: (auction) => market.auctions.set(auction.auction, auction),
  auction_ended: ({ auction, filled }) => Object.assign(market.auctions.get(auction) ?? {}, { filled }),
  settings(event) {
    if (event.legs) return;
    market.settings = event.settings;
    tell("configured");
  },
};
