// The YAML parser's flat list of events, as a tree. A node is its position in that list.

import type { AliasEvent, Event, MappingEvent, ScalarEvent, SequenceEvent } from "js-yaml";
import { EVENT_ID, getScalarValue } from "js-yaml";

type Node = ScalarEvent | SequenceEvent | MappingEvent;

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split(/\r\n?|\n/).length;

export class Tree {
  /** By position, the one after the node's last event. */
  private readonly ends: Int32Array;
  private readonly anchored = new Map<number, number>();
  /** Each is decoded once, because aliases could repeat a long source that gives a short text. */
  private readonly texts: string[];

  constructor(
    readonly text: string,
    readonly events: Event[],
  ) {
    this.ends = new Int32Array(events.length);
    this.texts = new Array(events.length);
    const [open, anchors] = [[] as number[], new Map<string, number>()];
    for (const [at, event] of events.entries()) {
      this.ends[event.type === EVENT_ID.POP ? (open.pop() ?? at) : at] = at + 1;
      if (event.type === EVENT_ID.DOCUMENT || event.type === EVENT_ID.MAPPING || event.type === EVENT_ID.SEQUENCE)
        open.push(at);
      if (!("anchorStart" in event) || event.anchorStart < 0) continue;
      const name = text.slice(event.anchorStart, event.anchorEnd);
      if (event.type !== EVENT_ID.ALIAS) anchors.set(name, at);
      else if (anchors.has(name)) this.anchored.set(at, anchors.get(name) as number);
    }
  }

  get aliasCount(): number {
    return this.anchored.size;
  }

  /** An alias gives the node that it names, or itself if there is none. */
  resolve(at: number): [number, Node | AliasEvent] {
    const target = this.anchored.get(at) ?? at;
    return [target, this.events[target] as Node | AliasEvent];
  }

  scalar(at: number): string {
    this.texts[at] ??= getScalarValue(this.text, this.events[at] as ScalarEvent);
    return this.texts[at];
  }

  children(at: number): number[] {
    const children = [];
    for (let next = at + 1; next < (this.ends[at] as number) - 1; next = this.ends[next] as number) children.push(next);
    return children;
  }

  /** A mapping's keys and values. The key is null unless it is a scalar. */
  entries(at: number): { key: string | null; keyAt: number; valueAt: number }[] {
    const children = this.children(at);
    const entries = [];
    for (let index = 0; index < children.length; index += 2) {
      const [keyAt, valueAt] = [children[index] as number, children[index + 1] as number];
      entries.push({ key: this.events[keyAt]?.type === EVENT_ID.SCALAR ? this.scalar(keyAt) : null, keyAt, valueAt });
    }
    return entries;
  }

  line(at: number): number {
    // An empty value has no position of its own.
    for (let index = at; index >= 0; index--) {
      const event = this.events[index] as Event;
      const offset =
        "valueStart" in event
          ? event.valueStart
          : "start" in event
            ? event.start
            : "anchorStart" in event
              ? event.anchorStart
              : -1;
      if (offset >= 0) return lineAt(this.text, offset);
    }
    return 1;
  }

  /** The node that stands for the path in the file: its key, or its entry in a list. */
  find(path: string, from = 1, found = from): number {
    const [at, { type }] = this.resolve(from);
    const children =
      type === EVENT_ID.MAPPING
        ? this.entries(at)
        : type === EVENT_ID.SEQUENCE
          ? this.children(at).map((child, index) => ({ key: `${index}`, keyAt: child, valueAt: child }))
          : [];
    const next = children.find(({ key }) => key === path) ?? children.find(({ key }) => path.startsWith(`${key}.`));
    return next ? this.find(path.slice(`${next.key}.`.length), next.valueAt, next.keyAt) : found;
  }
}
