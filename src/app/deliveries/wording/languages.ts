import type { Language } from '../../../domain/languages';
import { de } from './de';
import { en } from './en';
import { es } from './es';
import { fr } from './fr';
import { nl } from './nl';
import type { Wording } from './wording';

export const WORDINGS: Record<Language, Wording> = { en, de, fr, es, nl };
