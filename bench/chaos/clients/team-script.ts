import { inTurn, type Random } from '../../support/random';
import type { Portal } from './portal';
import type { Shopper } from './shopper';
import { refundPart, Team } from './team';

type Ending = (team: Team, portal: Portal) => Promise<void>;

const ENDINGS: Ending[] = [
  (team, portal) => team.leave(portal),
  (team) => team.leave(),
  async (team, portal) => {
    await portal.confirm('pause');
    await portal.confirm('resume');
    await portal.confirm('cancel');
    await portal.uncancel();
    await team.downgrade(portal);
    await team.renew();
  },
];

/** Three weeks or four. Six in a row have every coupon, ending and way to upgrade among them. */
export async function liveAsTeam(shopper: Shopper, random: Random, variant: number): Promise<void> {
  const { catalog } = shopper.shop;
  if (!catalog) throw new Error('its shop has no prices');
  const team = new Team(shopper, catalog, random);
  const first = await team.signUp(inTurn(['TENTH', 'WELCOME'] as const, Math.floor(variant / 3)));
  const portal = await team.enterPortal();
  await team.use();
  await team.renew();

  await team.use();
  await team.use(1);
  if (variant % 5 === 0) await team.failToUpgrade();
  await team.upgrade(variant % 2 ? portal : undefined);
  await team.renew();

  await team.use();
  await team.addCharge();
  await Promise.all([refundPart(shopper, first), inTurn(ENDINGS, variant)(team, portal)]);
}
