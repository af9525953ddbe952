import { expect, test } from "vitest";
import { turnstile } from "./turnstile";

test("one begins per turn of the event loop, and those past the bound are shed", async () => {
  const takeTurn = turnstile(2);
  const order = [];
  const waiting = [1, 2].map((n) => takeTurn().then(() => order.push(n)));
  setImmediate(() => order.push("between"));
  await expect(takeTurn()).rejects.toMatchObject({ code: "unavailable" });
  await Promise.all(waiting);
  expect(order).toEqual([1, "between", 2]);
});
