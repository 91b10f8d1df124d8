import type { AmountStyle } from './amounts';
import type { DateOrder, ImportOptions } from './options';
import type { Sheet } from './sheet';

/** How a file writes its amounts and dates. */
export interface Style {
  sheet: Sheet;
  options: ImportOptions;
  amounts: AmountStyle;
  dateOrder: DateOrder;
}
