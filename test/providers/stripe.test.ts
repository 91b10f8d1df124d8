import { stripe } from '../../src/psp/stripe';
import { providerContract } from './contract';

providerContract(stripe);
