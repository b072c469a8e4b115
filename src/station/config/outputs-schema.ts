import { z } from 'zod';

/** Resolves a path against the folder of the station file. */
export type PathSchema = z.ZodType<string, string>;

function url(schemes: readonly string[], example: string): z.ZodString {
  return z
    .string()
    .refine(
      (text) =>
        URL.canParse(text) && schemes.includes(new URL(text).protocol.slice(0, -1)) && new URL(text).host !== '',
      {
        message: `expected a URL that starts with ${schemes.join(':// or ')}://`,
        params: { remedy: `Write it like ${example}` },
      },
    );
}

export interface MqttConfig {
  url: string;
  clientId?: string;
  username?: string;
  passwordFile?: string;
  passwordEnv?: string;
  caFile?: string;
  certFile?: string;
  keyFile?: string;
  keepaliveSeconds: number;
}

export function mqttSchema(path: PathSchema): z.ZodType<MqttConfig> {
  return z
    .strictObject({
      url: url(['mqtt', 'mqtts', 'ws', 'wss'], 'mqtt://127.0.0.1:1883'),
      clientId: z.string().min(1).optional(),
      username: z.string().min(1).optional(),
      passwordFile: path.optional(),
      passwordEnv: z.string().min(1).optional(),
      caFile: path.optional(),
      certFile: path.optional(),
      keyFile: path.optional(),
      keepaliveSeconds: z.int().min(1).max(3600).default(30),
    })
    .refine(({ certFile, keyFile }) => (certFile === undefined) === (keyFile === undefined), {
      message: 'a client certificate needs both certFile and keyFile',
      params: { remedy: 'Give both or neither' },
    })
    .refine((mqtt) => !(mqtt.caFile ?? mqtt.certFile) || /^(mqtts|wss):/i.test(mqtt.url), {
      path: ['url'],
      message: 'certificates are given, but this URL would connect without TLS',
      params: { remedy: 'Use mqtts:// or wss://' },
    });
}
