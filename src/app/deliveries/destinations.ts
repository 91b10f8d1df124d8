import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

function networks(family: 'ipv4' | 'ipv6', ranges: string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const [network = '', bits] of ranges.map((range) => range.split('/'))) {
    list.addSubnet(network, Number(bits), family);
  }
  return (address) => list.check(address, family);
}

const isSpecialV4 = networks('ipv4', [
  '0.0.0.0/8', // this host
  '10.0.0.0/8', // private
  '100.64.0.0/10', // carriers' NAT
  '127.0.0.0/8', // loopback
  '168.63.129.16/32', // Azure's host agent, which every machine there can reach
  '169.254.0.0/16', // link-local, where clouds keep their metadata
  '172.16.0.0/12', // private
  '192.0.0.0/24', // protocol assignments
  '192.0.2.0/24', // documentation
  '192.88.99.0/24', // 6to4 relays
  '192.168.0.0/16', // private
  '198.18.0.0/15', // benchmarks
  '198.51.100.0/24', // documentation
  '203.0.113.0/24', // documentation
  '224.0.0.0/3', // multicast, reserved and broadcast
]);

const isGlobalV6 = networks('ipv6', ['2000::/3']);

/** Documentation, and the tunnels that wrap an IPv4 address. */
const isSpecialV6 = networks('ipv6', ['2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20']);

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !isSpecialV4(address);
  return isIP(address) === 6 && isGlobalV6(address) && !isSpecialV6(address);
}

export class PrivateDestination extends Error {
  constructor() {
    super('The URL leads to a private, loopback or reserved address');
  }
}

const hostOf = (url: URL) => url.hostname.replace(/^\[|\]$/g, '');

/** Node connects to a literal address without a look-up, so `lookUpPublic` never sees one. */
export const isPrivateLiteral = (url: URL): boolean => isIP(hostOf(url)) > 0 && !isPublicAddress(hostOf(url));

/** The socket connects to the very addresses checked here, so a name cannot change its answer in between. */
export const lookUpPublic: LookupFunction = (host, options, done) =>
  lookup(host, options, (error, found, family) => {
    if (error) return done(error, found, family);
    const addresses = typeof found === 'string' ? [found] : found.map(({ address }) => address);
    done(addresses.every(isPublicAddress) ? null : new PrivateDestination(), found, family);
  });

/** False for a name that does not resolve yet: every connection checks again. */
export const leadsToPrivateAddress = (url: URL): Promise<boolean> =>
  new Promise((resolve) =>
    lookUpPublic(hostOf(url), { all: true }, (error) => resolve(error instanceof PrivateDestination)),
  );
