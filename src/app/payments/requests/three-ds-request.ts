import { z } from 'zod';
import type { BrowserData, ThreeDsRequest } from '../../../domain/three-ds';
import { shortText, webUrl } from '../../../platform/input/fields';

const longText = z.string().min(1).max(2048);

export const browserData = z
  .strictObject({
    accept_header: longText,
    user_agent: longText,
    language: z.string().min(1).max(35),
    color_depth: z.int().min(1).max(64),
    screen_height: z.int().min(0).max(999_999),
    screen_width: z.int().min(0).max(999_999),
    time_zone_offset: z.int().min(-900).max(900),
    java_enabled: z.boolean().default(false),
    ip: z.union([z.ipv4(), z.ipv6()]).optional(),
    origin: webUrl.optional(),
  })
  .transform((data): BrowserData => ({
    acceptHeader: data.accept_header,
    userAgent: data.user_agent,
    language: data.language,
    colorDepth: data.color_depth,
    screenHeight: data.screen_height,
    screenWidth: data.screen_width,
    timeZoneOffset: data.time_zone_offset,
    javaEnabled: data.java_enabled,
    ip: data.ip,
    origin: data.origin,
  }));

const app = z
  .strictObject({
    platform: z.enum(['ios', 'android']),
    sdk_app_id: shortText.optional(),
    sdk_transaction_id: shortText.optional(),
    sdk_reference_number: shortText.optional(),
    sdk_encrypted_data: z.string().max(64_000).optional(),
  })
  .transform((data) => ({
    platform: data.platform,
    sdkAppId: data.sdk_app_id,
    sdkTransactionId: data.sdk_transaction_id,
    sdkReferenceNumber: data.sdk_reference_number,
    sdkEncryptedData: data.sdk_encrypted_data,
  }));

export const threeDsRequest = z.strictObject({
  preference: z.enum(['automatic', 'required', 'challenge']).default('automatic'),
  version: z.literal([1, 2]).default(2),
  channel: z.enum(['browser', 'app', '3ri']).default('browser'),
  browser: browserData.optional(),
  app: app.optional(),
}) satisfies z.ZodType<ThreeDsRequest>;

/** Passes on what our own pages learn of a browser, and asks for nothing. */
export const withBrowser = (browser: BrowserData | undefined) =>
  browser && ({ preference: 'automatic', version: 2, channel: 'browser', browser } as const);
