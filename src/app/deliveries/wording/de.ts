import type { Wording } from './wording';

export const de: Wording = {
  language: 'de',
  hello: 'Guten Tag{{#customer_name}} {{customer_name}}{{/customer_name}},',
  colon: ': ',
  labels: {
    plan: 'Tarif',
    amount: 'Betrag',
    paid: 'Bezahlt',
    date: 'Datum',
    period: 'Zeitraum',
    billingPeriod: 'Intervall',
    renewsOn: 'Verlängerung am',
    firstPayment: 'Erste Zahlung',
    nextPayment: 'Nächste Zahlung',
    dueOn: 'Fällig am',
    trialEnds: 'Ende der Testphase',
    endsOn: 'Endet am',
    before: 'Zuvor angekündigt',
    invoice: 'Rechnung',
  },
  links: {
    invoice: 'Rechnung ansehen',
    terms: 'Unsere Bedingungen lesen',
    manage: 'Abonnement verwalten',
    manageOrCancel: 'Abonnement verwalten oder kündigen',
    account: 'Abrechnungsdaten ansehen',
  },
  buttons: { pay: 'Prüfen und bezahlen', portal: 'Kundenkonto öffnen' },
  reasons: {
    insufficient_funds: 'Das Konto war nicht ausreichend gedeckt.',
    expired_card: 'Die Karte ist abgelaufen.',
  },
  plusUsage: 'Ihre Nutzung wird nach jedem Zeitraum zusätzlich berechnet.',
  test: {
    tag: '[Test]',
    warning: 'Dies ist eine Testnachricht. Es wird kein echtes Geld abgebucht oder geschuldet.',
  },
  letters: {
    signed_up: [
      'Ihr Abonnement bei {{business_name}} ist bestätigt',
      'vielen Dank für Ihre Bestellung. Bitte bewahren Sie diese E-Mail als Bestätigung{{#amount}} und Zahlungsbeleg{{/amount}} auf.',
      'Ihr Abonnement verlängert sich automatisch, bis es endet oder Sie kündigen. {{#can_cancel}}Über den Link unten können Sie jederzeit kündigen.{{/can_cancel}}{{^can_cancel}}Für eine Kündigung erreichen Sie uns jederzeit{{#contact_email}} unter {{contact_email}}{{/contact_email}}.{{/can_cancel}}',
    ],
    renewed: [
      'Ihr Abonnement bei {{business_name}} wurde verlängert',
      'vielen Dank. Ihr Abonnement wurde verlängert. Sie müssen nichts weiter tun.',
    ],
    receipt: [
      'Ihr Zahlungsbeleg von {{business_name}}',
      'vielen Dank. Wir haben Ihre Zahlung{{#final_invoice}} für die Schlussrechnung Ihres Abonnements{{/final_invoice}} erhalten.',
    ],
    failed: [
      'Ihre Zahlung an {{business_name}} ist fehlgeschlagen',
      'wir konnten {{amount}} für Ihr Abonnement {{plan}} nicht einziehen.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Wir versuchen es am {{next_retry_date}} erneut. {{/next_retry_date}}Um Ihr Abonnement zu behalten, können Sie jetzt bezahlen oder eine andere Zahlungsmethode verwenden:',
    ],
    method_needed: [
      'Hinterlegen Sie eine Zahlungsmethode, um {{business_name}} weiter zu nutzen',
      '{{#trial_end}}Ihre Testphase endete am {{trial_end}}. {{/trial_end}}Sie haben für Ihr Abonnement {{plan}} keine Zahlungsmethode hinterlegt, daher wurde nichts abgebucht.',
      'Um es weiter zu nutzen, hinterlegen Sie eine und bezahlen Sie {{amount}}:',
    ],
    final_unpaid: [
      'Ihre Schlussrechnung von {{business_name}} ist noch offen',
      'Ihr Abonnement {{plan}} ist beendet. Wir konnten {{amount}} für die Schlussrechnung nicht einziehen.{{#reason}} {{reason}}{{/reason}}',
      '{{#next_retry_date}}Wir versuchen es am {{next_retry_date}} erneut. {{/next_retry_date}}Sie können sie jetzt bezahlen. Ihr Abonnement beginnt dadurch nicht neu:',
    ],
    action_needed: [
      'Bitte bestätigen Sie Ihre Zahlung an {{business_name}}',
      'Ihre Bank verlangt, dass Sie die Zahlung von {{amount}} für Ihr Abonnement {{plan}} bestätigen. Erst dann können wir den Betrag einziehen:',
    ],
    renewing_soon: [
      'Ihr Abonnement bei {{business_name}} verlängert sich am {{period_start}}',
      'Ihr Abonnement verlängert sich bald. Wir belasten Ihre hinterlegte Zahlungsmethode. Sie müssen nichts weiter tun.',
    ],
    trial_ending: [
      'Ihre Testphase bei {{business_name}} endet am {{period_start}}',
      'Ihre Testphase endet bald. Wenn Sie nicht vorher kündigen, beginnt Ihr Abonnement und wir belasten Ihre hinterlegte Zahlungsmethode.',
    ],
    method_needed_soon: [
      '{{#trial_end}}Ihre Testphase bei {{business_name}} endet{{/trial_end}}{{^trial_end}}Ihr Abonnement bei {{business_name}} verlängert sich{{/trial_end}} am {{period_start}}',
      'Sie haben noch keine Zahlungsmethode hinterlegt. Damit es ohne Unterbrechung weitergeht, holen Sie das bitte vor dem {{period_start}} nach.',
    ],
    card_expiring: [
      'Bitte ersetzen Sie Ihre Karte bei {{business_name}}',
      'Ihre Karte{{#card_last4}} mit den Endziffern {{card_last4}}{{/card_last4}} ist bei der nächsten Zahlung nicht mehr gültig. Bitte hinterlegen Sie eine andere, damit Ihr Abonnement ohne Unterbrechung weiterläuft.',
    ],
    price_changed: [
      'Der Preis Ihres Abonnements bei {{business_name}} ändert sich',
      'für Ihr Abonnement gelten neue Konditionen. Hier sehen Sie Ihre nächste Zahlung.',
    ],
    amount_changed: [
      'Ihre nächste Zahlung an {{business_name}} hat sich geändert',
      'der Betrag Ihrer nächsten Zahlung hat sich seit unserer Erinnerung geändert.',
    ],
    suspended: [
      'Ihr Abonnement bei {{business_name}} ist gesperrt',
      'wir konnten {{amount}} nicht einziehen, daher ist Ihr Abonnement {{plan}} gesperrt. Wir versuchen es nicht erneut. Sobald Sie bezahlen, läuft es weiter:',
    ],
    cancel_scheduled: [
      'Ihre Kündigung bei {{business_name}} ist bestätigt',
      'Ihr Abonnement {{plan}} endet am {{end_date}} und wird nicht verlängert.',
      'Falls Sie es sich bis dahin anders überlegen, können Sie die Kündigung zurücknehmen.',
    ],
    canceled: [
      'Ihr Abonnement bei {{business_name}} ist beendet',
      'Ihr Abonnement {{plan}} wurde am {{date}} beendet und wird nicht verlängert.',
      'Vielen Dank für Ihr Vertrauen.',
    ],
    refunded: [
      'Ihre Erstattung von {{business_name}}',
      'wir haben {{amount}} auf die Zahlungsmethode erstattet, mit der Sie bezahlt haben. Es kann einige Tage dauern, bis Ihre Bank den Betrag anzeigt.',
    ],
    portal_link: [
      'Ihr Link zum Kundenkonto bei {{business_name}}',
      'hier ist der Link, den Sie angefordert haben. Er gilt {{link_minutes}} Minuten. Bitte geben Sie ihn nicht weiter. Falls Sie ihn nicht angefordert haben, können Sie diese E-Mail ignorieren.',
    ],
  },
};
