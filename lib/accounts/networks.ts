// Matches addresses against CIDR ranges. The console runs this in the browser too.

import ipaddr from "ipaddr.js";

/** It refuses forms that are easy to misread, such as the octal 010.0.0.0/8, or a range with a zone. */
export const isNetwork = (text: string): boolean =>
  ipaddr.IPv4.isValidCIDRFourPartDecimal(text) || (ipaddr.IPv6.isValidCIDR(text) && !text.includes("%"));

/** Turns a single address into the range that holds only it. Returns any other text as it is. */
export function asNetwork(text: string): string {
  const range = `${text}/${text.includes(":") ? 128 : 32}`;
  return isNetwork(range) ? range : text;
}

function contains(network: string, address: ipaddr.IPv4 | ipaddr.IPv6): boolean {
  if (!ipaddr.isValidCIDR(network)) return false;
  const [range, bits] = ipaddr.parseCIDR(network);
  const isMapped = range instanceof ipaddr.IPv6 && range.isIPv4MappedAddress() && bits >= 96;
  const [start, length] = isMapped ? [range.toIPv4Address(), bits - 96] : [range, bits];
  return start.kind() === address.kind() && address.match(start, length);
}

/** An empty list allows any address. Otherwise, an address that cannot be read is refused. */
export function allowsAddress(networks: string[], address: string): boolean {
  if (networks.length === 0) return true;
  return ipaddr.isValid(address) && networks.some((network) => contains(network, ipaddr.process(address)));
}
