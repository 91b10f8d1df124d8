import type { Wording } from './wording';

export const fr: Wording = {
  language: 'fr',
  hello: 'Bonjour{{#customer_name}} {{customer_name}}{{/customer_name}},',
  colon: '\u00a0: ',
  labels: {
    plan: 'Formule',
    amount: 'Montant',
    paid: 'Payé',
    date: 'Date',
    period: 'Période',
    billingPeriod: 'Période de facturation',
    renewsOn: 'Renouvellement le',
    firstPayment: 'Premier paiement',
    nextPayment: 'Prochain paiement',
    dueOn: 'Échéance',
    trialEnds: 'Fin de l’essai',
    endsOn: 'Prend fin le',
    before: 'Montant annoncé',
    invoice: 'Facture',
  },
  links: {
    invoice: 'Voir votre facture',
    terms: 'Lire nos conditions',
    manage: 'Gérer votre abonnement',
    manageOrCancel: 'Gérer ou résilier votre abonnement',
    account: 'Voir vos informations de facturation',
  },
  buttons: { pay: 'Vérifier et payer', portal: 'Ouvrir votre espace client' },
  reasons: { insufficient_funds: 'Le solde était insuffisant.', expired_card: 'La carte a expiré.' },
  plusUsage: 'Votre consommation est facturée en plus, après chaque période.',
  test: { tag: '[Test]', warning: 'Ceci est un message de test. Aucune somme réelle n’est prélevée ni due.' },
  letters: {
    signed_up: [
      'Votre abonnement {{business_name}} est confirmé',
      'Merci pour votre abonnement. Conservez cet e-mail\u00a0: il vous sert de confirmation{{#amount}} et de reçu{{/amount}}.',
      'Votre abonnement se renouvelle automatiquement jusqu’à son terme ou sa résiliation. {{#can_cancel}}Vous pouvez le résilier à tout moment avec le lien ci-dessous.{{/can_cancel}}{{^can_cancel}}Pour le résilier, contactez-nous{{#contact_email}} à l’adresse {{contact_email}}{{/contact_email}}.{{/can_cancel}}',
    ],
    renewed: [
      'Votre abonnement {{business_name}} a été renouvelé',
      'Merci. Votre abonnement a été renouvelé et vous n’avez rien à faire.',
    ],
    receipt: [
      'Votre reçu de {{business_name}}',
      'Merci. Nous avons bien reçu votre paiement{{#final_invoice}} pour la dernière facture de votre abonnement{{/final_invoice}}.',
    ],
    failed: [
      'Votre paiement à {{business_name}} a échoué',
      'Nous n’avons pas pu prélever {{amount}} pour votre abonnement {{plan}}.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Nous réessaierons le {{next_retry_date}}. {{/next_retry_date}}Pour conserver votre abonnement, vous pouvez payer maintenant ou utiliser un autre moyen de paiement\u00a0:',
    ],
    method_needed: [
      'Ajoutez un moyen de paiement pour continuer avec {{business_name}}',
      '{{#trial_end}}Votre essai a pris fin le {{trial_end}}. {{/trial_end}}Aucun moyen de paiement n’est enregistré pour votre abonnement {{plan}}. Rien n’a donc été prélevé.',
      'Pour continuer, ajoutez-en un et réglez {{amount}}\u00a0:',
    ],
    final_unpaid: [
      'Votre dernière facture de {{business_name}} reste à payer',
      'Votre abonnement {{plan}} a pris fin et nous n’avons pas pu prélever {{amount}} pour sa dernière facture.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Nous réessaierons le {{next_retry_date}}. {{/next_retry_date}}Vous pouvez la régler maintenant. Cela ne réactive pas votre abonnement\u00a0:',
    ],
    action_needed: [
      'Action requise\u00a0: confirmez votre paiement à {{business_name}}',
      'Votre banque vous demande de confirmer le paiement de {{amount}} pour votre abonnement {{plan}}. Nous ne pouvons pas le prélever sans cette confirmation\u00a0:',
    ],
    renewing_soon: [
      'Votre abonnement {{business_name}} sera renouvelé le {{period_start}}',
      'Votre abonnement sera bientôt renouvelé. Nous utiliserons votre moyen de paiement enregistré et vous n’avez rien à faire.',
    ],
    trial_ending: [
      'Votre essai {{business_name}} prend fin le {{period_start}}',
      'Votre essai prend bientôt fin. Sauf résiliation d’ici là, votre abonnement commencera et nous débiterons votre moyen de paiement enregistré.',
    ],
    method_needed_soon: [
      '{{#trial_end}}Votre essai {{business_name}} prend fin{{/trial_end}}{{^trial_end}}Votre abonnement {{business_name}} sera renouvelé{{/trial_end}} le {{period_start}}',
      'Vous n’avez pas encore enregistré de moyen de paiement. Pour continuer sans interruption, ajoutez-en un avant le {{period_start}}.',
    ],
    card_expiring: [
      'Pensez à remplacer votre carte chez {{business_name}}',
      'Votre carte{{#card_last4}} se terminant par {{card_last4}}{{/card_last4}} aura expiré lors de votre prochain paiement. Ajoutez-en une autre pour que votre abonnement continue sans interruption.',
    ],
    price_changed: [
      'Le prix de votre abonnement {{business_name}} change',
      'Les conditions de votre abonnement changent. Voici votre prochain paiement.',
    ],
    amount_changed: [
      'Votre prochain paiement à {{business_name}} a changé',
      'Le montant de votre prochain paiement a changé depuis notre rappel.',
    ],
    suspended: [
      'Votre abonnement {{business_name}} est suspendu',
      'Nous n’avons pas pu prélever {{amount}}. Votre abonnement {{plan}} est donc suspendu, et nous ne réessaierons pas. Il reprendra dès votre paiement\u00a0:',
    ],
    cancel_scheduled: [
      'Votre résiliation chez {{business_name}} est confirmée',
      'Votre abonnement {{plan}} prendra fin le {{end_date}} et ne sera pas renouvelé.',
      'Si vous changez d’avis d’ici là, vous pouvez annuler la résiliation.',
    ],
    canceled: [
      'Votre abonnement {{business_name}} est résilié',
      'Votre abonnement {{plan}} a été résilié le {{date}} et ne sera pas renouvelé.',
      'Merci de votre confiance.',
    ],
    refunded: [
      'Votre remboursement de {{business_name}}',
      'Nous avons remboursé {{amount}} sur le moyen de paiement que vous aviez utilisé. Votre banque peut mettre quelques jours à l’afficher.',
    ],
    portal_link: [
      'Votre lien vers votre espace client {{business_name}}',
      'Voici le lien que vous avez demandé. Il est valable {{link_minutes}} minutes. Ne le partagez pas. Si vous ne l’avez pas demandé, vous pouvez ignorer cet e-mail.',
    ],
  },
};
