import type { Language } from '../../../domain/languages';
import { de } from './de';
import { en, type Words } from './en';
import { es } from './es';
import { fr } from './fr';
import { nl } from './nl';

/** The translations are model-written. */
export const WORDS: Record<Language, Words> = { en, de, fr, es, nl };
