/** Adds the browser's offset from UTC, so that a day means the same as in the times that the console shows. */
export function localTime(date: string, time: string): string {
  const minutes = -new Date(`${date}T${time}`).getTimezoneOffset() || 0;
  const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return `${date}T${time}${minutes < 0 ? "-" : "+"}${offset}`;
}
