import { plainTaxId, type Address } from '../../../domain/invoicing/parties';
import type { Paper } from '../content/paper';
import { categoriesOf, isVatId } from '../content/taxation';
import type { Element } from './element';

const postalAddress = (address: Address): Element => ({
  PostcodeCode: address.postal_code,
  LineOne: address.line1,
  LineTwo: address.line2,
  CityName: address.city,
  CountryID: address.country,
  CountrySubDivisionName: address.region,
});

const legalOrganization = (id?: string | null) => (id ? { ID: id } : undefined);
const mailbox = (email?: string | null) =>
  email ? { URIID: { '@schemeID': 'EM', '#text': email } } : undefined;
const registration = (scheme: 'VA' | 'FC', id: string) => ({ ID: { '@schemeID': scheme, '#text': id } });

/** A document outside the scope of VAT may name no VAT id (BR-O-02). */
function vatRegistration(paper: Paper, taxId: string | null | undefined, address: Address | null) {
  const isShown = taxId && isVatId(taxId, address) && !categoriesOf(paper).has('O');
  return isShown ? registration('VA', plainTaxId(taxId)) : undefined;
}

export function sellerParty(paper: Paper): Element {
  const { name, address, email, tax_id: taxId, registration_id: registrationId } = paper.letterhead.seller;
  const vat = vatRegistration(paper, taxId, address);
  return {
    // A seller needs an id of some kind (BR-CO-26).
    ID: vat || registrationId ? undefined : (taxId ?? paper.tenantId),
    Name: name,
    SpecifiedLegalOrganization: legalOrganization(registrationId),
    PostalTradeAddress: postalAddress(address),
    URIUniversalCommunication: mailbox(email),
    SpecifiedTaxRegistration: taxId && !isVatId(taxId, address) ? registration('FC', taxId) : vat,
  };
}

export function buyerParty(paper: Paper): Element {
  const { name, company, address, email, tax_id: taxId, registration_id } = paper.letterhead.buyer;
  return {
    Name: company ?? name ?? undefined,
    SpecifiedLegalOrganization: legalOrganization(registration_id),
    DefinedTradeContact: company && name ? { PersonName: name } : undefined,
    PostalTradeAddress: address ? postalAddress(address) : undefined,
    URIUniversalCommunication: mailbox(email),
    SpecifiedTaxRegistration: vatRegistration(paper, taxId, address),
  };
}
