import { adyen } from '../../src/providers/psp/adyen';
import { adyenTraps } from './adyen-traps';
import { providerContract } from './contract';

adyenTraps(providerContract(adyen));
