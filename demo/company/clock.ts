/** Sets this process's clock to `time`, from where it runs on. */
export function setClock(time: number): void {
  offset = time - RealDate.now();
  globalThis.Date = ShiftedDate;
}

export function restoreClock(): void {
  globalThis.Date = RealDate;
}

const RealDate = Date;
let offset = 0;
const now = (): number => RealDate.now() + offset;

// A proxy and no subclass, so that `instanceof Date` holds for dates from either clock.
const ShiftedDate = new Proxy(RealDate, {
  construct: (target, args) => Reflect.construct(target, args.length > 0 ? args : [now()]),
  get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
});
