import type { Style } from './typesetter';

/** A4, in points. */
export const PAGE = { width: 595.28, height: 841.89, left: 52, right: 543.28, top: 52, bottom: 772 };
export const WIDTH = PAGE.right - PAGE.left;

export const COLORS = { ink: '#1a1f27', soft: '#565f6c', line: '#e0e3e8', ground: '#f4f5f7' };

export const TONES = {
  settled: { ink: '#14664a', ground: '#ecf6f1' },
  due: { ink: '#1d3f72', ground: '#eef3fa' },
  void: { ink: '#9b2c2c', ground: '#fbefef' },
  test: { ink: '#7a3d00', ground: '#fff3e0' },
};

export const STYLES = {
  title: { size: 22, color: COLORS.ink, bold: true },
  name: { size: 13, color: COLORS.ink, bold: true },
  lead: { size: 11, color: COLORS.soft },
  strong: { size: 9.5, color: COLORS.ink, bold: true },
  body: { size: 9.5, color: COLORS.ink },
  soft: { size: 9.5, color: COLORS.soft },
  small: { size: 8, color: COLORS.soft },
  label: { size: 8, color: COLORS.soft, bold: true, gap: 2 },
} satisfies Record<string, Style>;
