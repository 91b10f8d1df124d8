import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

const CIPHER = 'aes-256-gcm';
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const newKeyEntry = (name: string): string => `${name}:${randomBytes(KEY_BYTES).toString('base64')}`;

/** Encrypts under its first key and decrypts under any, so that keys can be rotated while running. */
export class KeyRing {
  private constructor(
    readonly currentName: string,
    private readonly keys: Map<string, Buffer>,
  ) {}

  /** Reads `name:base64,name:base64`. Undefined unless every entry is a distinct name and 32 bytes. */
  static parse(text: string): KeyRing | undefined {
    const keys = new Map<string, Buffer>();
    for (const entry of text.split(',')) {
      const [, name, encoded = ''] = /^([a-z\d-]+):([\w+/=-]+)$/i.exec(entry.trim()) ?? [];
      const key = Buffer.from(encoded, 'base64');
      if (!name || keys.has(name) || key.length !== KEY_BYTES) return undefined;
      keys.set(name, key);
    }
    const [current] = keys.keys();
    return current === undefined ? undefined : new KeyRing(current, keys);
  }

  /** `owner` is authenticated with the text, so a sealed value copied to another row does not open. */
  seal(text: string, owner: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.key(this.currentName), nonce).setAAD(Buffer.from(owner));
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return `${this.currentName}:${Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64')}`;
  }

  open(sealed: string, owner: string): string {
    const [name = '', encoded = ''] = sealed.split(':');
    const bytes = Buffer.from(encoded, 'base64');
    const decipher = createDecipheriv(CIPHER, this.key(name), bytes.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }

  private key(name: string): Buffer {
    const key = this.keys.get(name);
    if (!key)
      throw new Error(`PERENNIAL_ENCRYPTION_KEYS lacks the key "${name}", which stored data still needs`);
    return key;
  }
}
