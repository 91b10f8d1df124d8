import { eventually } from './wait';

/** The sign-in links that an address has been mailed, oldest first. Waits until there are `count`. */
export const linksMailedTo = (stack, email, count = 1) =>
  eventually(async () => {
    const mails = (await stack.control.get('/emails')).data.filter(({ to }) => to.includes(email));
    const links = mails.flatMap(({ text }) => text.match(/http\S+\/sign-in\/link\S+/) ?? []);
    expect(links.length).toBeGreaterThanOrEqual(count);
    return links;
  });
