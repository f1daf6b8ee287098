// Follows the state. A browser allows six connections to a server, and Stop must always find one free.
// So of all the pages that one browser has open, one holds the stream and passes it on.

import { request } from "./api.js";

const TAKE_OVER_AFTER = 1500, LOST_AFTER = 3000; // milliseconds; the server sends at least once a second

// The wall clock runs on while a tablet sleeps, but may also be set back.
const since = (time) => Math.abs(Date.now() - time);

/** Calls `show` with each state, or with null once the last can no longer be trusted. */
export function follow(show, signOut) {
  const others = new BroadcastChannel("state"), rank = Math.random();
  let heardAt = Date.now() - TAKE_OVER_AFTER - 1, openedAt = 0, stream = null;

  function hear({ state, at }) {
    heardAt = state ? at : 0;
    show(state);
  }

  function pass(state) {
    const news = { rank, state, at: Date.now() };
    others.postMessage(news);
    hear(news);
  }

  async function read(signal) {
    const response = await request("/events", { signal, headers: { Accept: "text/event-stream" } });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let text = "", part; !(part = await reader.read().catch(() => ({ done: true }))).done; ) {
      const events = (text + part.value).split("\n\n");
      text = events.pop();
      if (events.length) pass(JSON.parse(events.at(-1).replace(/^[^{]*/, "")));
    }
  }

  async function open() {
    stream = new AbortController();
    openedAt = Date.now();
    try {
      await read(stream.signal);
    } catch (error) {
      if (error.code === "NO_TOKEN") signOut();
      if (!error.code) throw error;
    } finally {
      if (!stream.signal.aborted) pass(null);
      stream = null;
    }
  }

  function check() {
    if (since(heardAt) > LOST_AFTER) show(null);
    if (stream && Math.min(since(heardAt), since(openedAt)) > LOST_AFTER) stream.abort();
    if (!stream && since(heardAt) > TAKE_OVER_AFTER && since(openedAt) > 1000) open();
  }

  others.onmessage = ({ data }) => {
    if (since(data.at) > TAKE_OVER_AFTER) return; // a page that has fallen behind skips what is old
    if (stream && (!data.state || data.rank > rank)) return;
    stream?.abort();
    hear(data);
  };
  document.addEventListener("visibilitychange", check);
  setInterval(check, 250);
  check();
}
