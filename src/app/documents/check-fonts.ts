import type { Context } from '../../platform/context/context';
import { UserError } from '../../platform/errors/user-error';
import { describeError } from '../../platform/logs/log';

/** A font that cannot be embedded would otherwise fail only once a customer's name needs it. */
export async function checkFonts({ config }: Context): Promise<void> {
  for (const path of config.PERENNIAL_PDF_FONTS ?? []) {
    const { openFont } = await import('./pdf/fonts.js');
    try {
      openFont(path).createSubset().encode();
    } catch (error) {
      throw new UserError(
        `PERENNIAL_PDF_FONTS: cannot use ${path} as a font (${describeError(error).message})`,
      );
    }
  }
}
