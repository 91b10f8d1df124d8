import { countUnderOldKeys, reseal } from '../app/operations/key-rotation';
import { nameOf, SEALED_COLUMNS } from '../app/operations/sealed-columns';
import { randomToken } from '../platform/keys/ids';
import { newKeyEntry } from '../platform/keys/key-ring';
import { UserError } from '../platform/errors/user-error';
import { asOperator } from './operator';

/** The name tells the key's age, and differs from that of any other made on the same day. */
export function runKeysGenerate(): void {
  console.log(newKeyEntry(`${new Date().toISOString().slice(0, 10)}-${randomToken(4)}`));
}

export const runKeysRotate = (): Promise<void> =>
  asOperator(async (ctx) => {
    const { currentName } = ctx.keyRing;
    for (const place of SEALED_COLUMNS) console.log(`${nameOf(place)}: ${await reseal(ctx, place)} resealed`);
    const left = await countUnderOldKeys(ctx);
    if (left) {
      throw new UserError(
        `Values written meanwhile under an older key: ${left}. Put "${currentName}" first in PERENNIAL_ENCRYPTION_KEYS of every process, then run this again.`,
      );
    }
    console.log(`Everything is sealed under "${currentName}". Only older backups need the other keys.`);
  });
