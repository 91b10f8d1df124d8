import type { Wording } from './wording';

export const nl: Wording = {
  language: 'nl',
  hello: 'Goedendag{{#customer_name}} {{customer_name}}{{/customer_name}},',
  colon: ': ',
  labels: {
    plan: 'Abonnement',
    amount: 'Bedrag',
    paid: 'Betaald',
    date: 'Datum',
    period: 'Periode',
    billingPeriod: 'Factuurperiode',
    renewsOn: 'Verlenging op',
    firstPayment: 'Eerste betaling',
    nextPayment: 'Volgende betaling',
    dueOn: 'Te betalen op',
    trialEnds: 'Einde proefperiode',
    endsOn: 'Eindigt op',
    before: 'Eerder aangekondigd',
    invoice: 'Factuur',
  },
  links: {
    invoice: 'Uw factuur bekijken',
    terms: 'Onze voorwaarden lezen',
    manage: 'Uw abonnement beheren',
    manageOrCancel: 'Uw abonnement beheren of opzeggen',
    account: 'Uw factuurgegevens bekijken',
  },
  buttons: { pay: 'Controleren en betalen', portal: 'Uw account openen' },
  reasons: { insufficient_funds: 'Het saldo was ontoereikend.', expired_card: 'De kaart is verlopen.' },
  plusUsage: 'Uw verbruik wordt na elke periode apart in rekening gebracht.',
  test: {
    tag: '[Test]',
    warning: 'Dit is een testbericht. Er wordt geen echt geld afgeschreven en u bent niets verschuldigd.',
  },
  letters: {
    signed_up: [
      'Uw abonnement bij {{business_name}} is bevestigd',
      'Bedankt voor uw aanmelding. Bewaar deze e-mail als bevestiging{{#amount}} en betalingsbewijs{{/amount}}.',
      'Uw abonnement wordt automatisch verlengd totdat het afloopt of u opzegt. {{#can_cancel}}U kunt op elk moment opzeggen via de link hieronder.{{/can_cancel}}{{^can_cancel}}Om op te zeggen kunt u ons bereiken{{#contact_email}} via {{contact_email}}{{/contact_email}}.{{/can_cancel}}',
    ],
    renewed: [
      'Uw abonnement bij {{business_name}} is verlengd',
      'Bedankt. Uw abonnement is verlengd en u hoeft niets te doen.',
    ],
    receipt: [
      'Uw betalingsbewijs van {{business_name}}',
      'Bedankt. We hebben uw betaling{{#final_invoice}} voor de eindfactuur van uw abonnement{{/final_invoice}} ontvangen.',
    ],
    failed: [
      'Uw betaling aan {{business_name}} is mislukt',
      'We konden {{amount}} voor uw abonnement {{plan}} niet afschrijven.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}We proberen het opnieuw op {{next_retry_date}}. {{/next_retry_date}}Om uw abonnement te behouden, kunt u nu betalen of een andere betaalmethode gebruiken:',
    ],
    method_needed: [
      'Voeg een betaalmethode toe om door te gaan met {{business_name}}',
      '{{#trial_end}}Uw proefperiode is op {{trial_end}} afgelopen. {{/trial_end}}We hebben geen betaalmethode voor uw abonnement {{plan}}, dus er is niets afgeschreven.',
      'Voeg er een toe en betaal {{amount}} om door te gaan:',
    ],
    final_unpaid: [
      'Uw eindfactuur van {{business_name}} staat nog open',
      'Uw abonnement {{plan}} is beëindigd en we konden {{amount}} voor de eindfactuur niet afschrijven.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}We proberen het opnieuw op {{next_retry_date}}. {{/next_retry_date}}U kunt de factuur nu betalen. Uw abonnement gaat daardoor niet opnieuw in:',
    ],
    action_needed: [
      'Actie nodig: bevestig uw betaling aan {{business_name}}',
      'Uw bank vraagt u de betaling van {{amount}} voor uw abonnement {{plan}} te bevestigen. Pas daarna kunnen we het bedrag afschrijven:',
    ],
    renewing_soon: [
      'Uw abonnement bij {{business_name}} wordt op {{period_start}} verlengd',
      'Uw abonnement wordt binnenkort verlengd. We gebruiken uw opgeslagen betaalmethode, dus u hoeft niets te doen.',
    ],
    trial_ending: [
      'Uw proefperiode bij {{business_name}} eindigt op {{period_start}}',
      'Uw proefperiode eindigt binnenkort. Als u niet eerder opzegt, gaat uw abonnement in en schrijven we het bedrag af via uw opgeslagen betaalmethode.',
    ],
    method_needed_soon: [
      '{{#trial_end}}Uw proefperiode bij {{business_name}} eindigt{{/trial_end}}{{^trial_end}}Uw abonnement bij {{business_name}} wordt verlengd{{/trial_end}} op {{period_start}}',
      'We hebben nog geen betaalmethode van u. Voeg er vóór {{period_start}} een toe om zonder onderbreking door te gaan.',
    ],
    card_expiring: [
      'Vervang uw kaart bij {{business_name}}',
      'Uw kaart{{#card_last4}} die eindigt op {{card_last4}}{{/card_last4}} is bij uw volgende betaling verlopen. Voeg een andere toe, zodat uw abonnement zonder onderbreking doorloopt.',
    ],
    price_changed: [
      'De prijs van uw abonnement bij {{business_name}} verandert',
      'Voor uw abonnement gelden nieuwe voorwaarden. Dit is uw volgende betaling.',
    ],
    amount_changed: [
      'Uw volgende betaling aan {{business_name}} is gewijzigd',
      'Het bedrag van uw volgende betaling is gewijzigd sinds onze herinnering.',
    ],
    suspended: [
      'Uw abonnement bij {{business_name}} is opgeschort',
      'We konden {{amount}} niet afschrijven, dus uw abonnement {{plan}} is opgeschort. We proberen het niet opnieuw. Het wordt hervat zodra u betaalt:',
    ],
    cancel_scheduled: [
      'Uw opzegging bij {{business_name}} is bevestigd',
      'Uw abonnement {{plan}} eindigt op {{end_date}} en wordt niet verlengd.',
      'Als u zich voor die tijd bedenkt, kunt u de opzegging ongedaan maken.',
    ],
    canceled: [
      'Uw abonnement bij {{business_name}} is opgezegd',
      'Uw abonnement {{plan}} is op {{date}} beëindigd en wordt niet verlengd.',
      'Bedankt voor uw vertrouwen.',
    ],
    refunded: [
      'Uw terugbetaling van {{business_name}}',
      'We hebben {{amount}} terugbetaald via de betaalmethode waarmee u had betaald. Het kan enkele dagen duren voordat uw bank dit toont.',
    ],
    portal_link: [
      'Uw link naar uw account bij {{business_name}}',
      'Hier is de link die u hebt aangevraagd. Hij is {{link_minutes}} minuten geldig. Deel hem met niemand. Hebt u hem niet aangevraagd, dan kunt u deze e-mail negeren.',
    ],
  },
};
