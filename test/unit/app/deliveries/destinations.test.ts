import { isPrivateLiteral, isPublicAddress } from '../../../../src/app/deliveries/destinations';

// Text in, verdict out: nothing here looks up a name or opens a socket.

const words = (text) => text.trim().split(/\s+/);

test.each(
  words(`0.0.0.0 10.255.255.255 100.64.0.0 127.0.0.1 168.63.129.16 ::ffff:168.63.129.16 169.254.0.1 172.16.0.0 172.31.255.255 192.0.0.1 192.168.1.1
    198.19.0.1 203.0.113.7 224.0.0.1 255.255.255.255 :: ::1 ::ffff:10.0.0.1 ::ffff:7f00:1 64:ff9b::a00:1 fc00::1
    fd12::1 fe80::1 ff02::1 2001::1 2001:db8::1 2002:a00:1:: not-an-address`),
)('%s is not public', (address) => expect(isPublicAddress(address)).toBe(false));

test.each(
  words(
    '9.255.255.255 11.0.0.0 100.128.0.0 168.63.129.15 168.63.129.17 172.15.255.255 172.32.0.0 223.255.255.255 2a00::1',
  ),
)('%s is public', (address) => expect(isPublicAddress(address)).toBe(true));

test.each(words('2130706433 0x7f.1 0177.0.0.1 127.1 [::1] [::ffff:127.0.0.1]'))(
  'loopback written as %s is seen for what it is',
  (host) => expect(isPrivateLiteral(new URL(`http://${host}/`))).toBe(true),
);

test.each(words('168.63.129.16 2822734096 0xa83f8110 168.63.33040'))(
  "Azure's host agent written as %s is seen for what it is",
  (host) => expect(isPrivateLiteral(new URL(`http://${host}/`))).toBe(true),
);

test('a name is left to the look-up', () => {
  expect(isPrivateLiteral(new URL('https://shop.example/'))).toBe(false);
});
