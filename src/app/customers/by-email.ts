import { inArray, sql, type SQL } from 'drizzle-orm';
import { customers } from '../../platform/db/schema';
import { isAscii, spellingsOf } from '../../platform/input/email-addresses';

/** Customers with this address, in any case and either spelling of its domain. */
export function hasEmail(address: string): SQL {
  const spellings = spellingsOf(address);
  const letters = [...new Set(spellings.join(''))].filter(
    (letter) => !isAscii(letter) && letter.toUpperCase().length === letter.length,
  );
  if (letters.length === 0) return inArray(sql`lower(${customers.email})`, spellings);
  // A database in the C locale lowers ASCII alone.
  const small = letters.join('');
  return inArray(sql`lower(translate(${customers.email}, ${small.toUpperCase()}, ${small}))`, spellings);
}
