/** Adds the browser's offset from UTC, so that a day means the same as in the times that the console shows. */
export function localTime(date: string, time: string): string {
  const minutes = -new Date(`${date}T${time}`).getTimezoneOffset() || 0;
  const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return `${date}T${time}${minutes < 0 ? "-" : "+"}${offset}`;
}

/** The date and the time of day in the browser's time zone, as a `datetime-local` field has them. */
export function localFields(at: string | number): string {
  const time = new Date(at);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
