import type { Wording } from './wording';

export const es: Wording = {
  language: 'es',
  hello: 'Hola{{#customer_name}} {{customer_name}}{{/customer_name}}:',
  colon: ': ',
  labels: {
    plan: 'Plan',
    amount: 'Importe',
    paid: 'Pagado',
    date: 'Fecha',
    period: 'Periodo',
    billingPeriod: 'Periodo de facturación',
    renewsOn: 'Se renueva el',
    firstPayment: 'Primer pago',
    nextPayment: 'Próximo pago',
    dueOn: 'Fecha de cobro',
    trialEnds: 'Fin de la prueba',
    endsOn: 'Finaliza el',
    before: 'Importe anunciado',
    invoice: 'Factura',
  },
  links: {
    invoice: 'Ver su factura',
    terms: 'Leer nuestras condiciones',
    manage: 'Gestionar su suscripción',
    manageOrCancel: 'Gestionar o cancelar su suscripción',
    account: 'Ver sus datos de facturación',
  },
  buttons: { pay: 'Revisar y pagar', portal: 'Abrir su cuenta' },
  reasons: { insufficient_funds: 'No había fondos suficientes.', expired_card: 'La tarjeta ha caducado.' },
  plusUsage: 'Su consumo se factura aparte, al final de cada periodo.',
  test: { tag: '[Test]', warning: 'Este es un mensaje de prueba. No se cobra ni se debe dinero real.' },
  letters: {
    signed_up: [
      'Su suscripción a {{business_name}} está confirmada',
      'Gracias por suscribirse. Guarde este correo como confirmación{{#amount}} y recibo{{/amount}}.',
      'Su suscripción se renueva automáticamente hasta que finalice o usted la cancele. {{#can_cancel}}Puede cancelarla en cualquier momento con el enlace de abajo.{{/can_cancel}}{{^can_cancel}}Para cancelarla, escríbanos{{#contact_email}} a {{contact_email}}{{/contact_email}}.{{/can_cancel}}',
    ],
    renewed: [
      'Su suscripción a {{business_name}} se ha renovado',
      'Gracias. Su suscripción se ha renovado y no tiene que hacer nada.',
    ],
    receipt: [
      'Su recibo de {{business_name}}',
      'Gracias. Hemos recibido su pago{{#final_invoice}} de la última factura de su suscripción{{/final_invoice}}.',
    ],
    failed: [
      'Su pago a {{business_name}} no se ha podido realizar',
      'No hemos podido cobrar {{amount}} por su suscripción {{plan}}.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Volveremos a intentarlo el {{next_retry_date}}. {{/next_retry_date}}Para conservar su suscripción, puede pagar ahora o usar otro método de pago:',
    ],
    method_needed: [
      'Añada un método de pago para seguir con {{business_name}}',
      '{{#trial_end}}Su prueba terminó el {{trial_end}}. {{/trial_end}}No tenemos ningún método de pago para su suscripción {{plan}}, así que no se ha cobrado nada.',
      'Para continuar, añada uno y pague {{amount}}:',
    ],
    final_unpaid: [
      'Su última factura de {{business_name}} está pendiente',
      'Su suscripción {{plan}} ha finalizado y no hemos podido cobrar {{amount}} de su última factura.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Volveremos a intentarlo el {{next_retry_date}}. {{/next_retry_date}}Puede pagarla ahora. Esto no reactiva su suscripción:',
    ],
    action_needed: [
      'Acción necesaria: confirme su pago a {{business_name}}',
      'Su banco le pide que confirme el pago de {{amount}} por su suscripción {{plan}}. No podemos cobrarlo hasta que lo haga:',
    ],
    renewing_soon: [
      'Su suscripción a {{business_name}} se renueva el {{period_start}}',
      'Su suscripción se renovará pronto. Usaremos su método de pago guardado, así que no tiene que hacer nada.',
    ],
    trial_ending: [
      'Su prueba de {{business_name}} termina el {{period_start}}',
      'Su prueba termina pronto. Si no cancela antes, comenzará su suscripción y cobraremos el importe con su método de pago guardado.',
    ],
    method_needed_soon: [
      '{{#trial_end}}Su prueba de {{business_name}} termina{{/trial_end}}{{^trial_end}}Su suscripción a {{business_name}} se renueva{{/trial_end}} el {{period_start}}',
      'Aún no tenemos su método de pago. Para continuar sin interrupciones, añada uno antes del {{period_start}}.',
    ],
    card_expiring: [
      'Actualice su tarjeta en {{business_name}}',
      'Su tarjeta{{#card_last4}} terminada en {{card_last4}}{{/card_last4}} habrá caducado cuando llegue su próximo pago. Añada otra para que su suscripción continúe sin interrupciones.',
    ],
    price_changed: [
      'Cambia el precio de su suscripción a {{business_name}}',
      'Su suscripción tiene nuevas condiciones. Este será su próximo pago.',
    ],
    amount_changed: [
      'Su próximo pago a {{business_name}} ha cambiado',
      'El importe de su próximo pago ha cambiado desde nuestro recordatorio.',
    ],
    suspended: [
      'Su suscripción a {{business_name}} está suspendida',
      'No hemos podido cobrar {{amount}}, por lo que su suscripción {{plan}} está suspendida. No volveremos a intentarlo. Se reanudará en cuanto pague:',
    ],
    cancel_scheduled: [
      'Su cancelación en {{business_name}} está confirmada',
      'Su suscripción {{plan}} finaliza el {{end_date}} y no se renovará.',
      'Si cambia de opinión antes de esa fecha, puede anular la cancelación.',
    ],
    canceled: [
      'Su suscripción a {{business_name}} se ha cancelado',
      'Su suscripción {{plan}} se canceló el {{date}} y no se renovará.',
      'Gracias por su confianza.',
    ],
    refunded: [
      'Su reembolso de {{business_name}}',
      'Hemos reembolsado {{amount}} al método de pago que utilizó. Su banco puede tardar unos días en mostrarlo.',
    ],
    portal_link: [
      'Su enlace a su cuenta de {{business_name}}',
      'Aquí tiene el enlace que ha solicitado. Es válido durante {{link_minutes}} minutos. No lo comparta. Si no lo ha solicitado, puede ignorar este correo.',
    ],
  },
};
