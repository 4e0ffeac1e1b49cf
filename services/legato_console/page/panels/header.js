// Who is signed in, which class is shown, and whether the screen is live.

import { byId, h, notify, offer, onSubmit, write } from "../dom.js";
import { ask, connect, hangUp, on } from "../link.js";
import { sentence } from "../words.js";

const classChoice = byId("class");
const signIn = byId("sign-in");
let classes = [];
let watched = null;

function showConnection(text, isLive) {
  write(byId("connection"), text);
  document.body.classList.toggle("live", isLive);
}

function showClass() {
  const shown = classes.find((each) => each.class === classChoice.value);
  const flags = [shown?.halted && "Halted", shown?.short_sale_restriction && "Short sales restricted"];
  byId("class-flags").replaceChildren(...flags.filter(Boolean).map((flag) => h("span.badge.bad", {}, flag)));
  const wanted = shown && `${shown.class} ${shown.series}`; // so that newly listed series appear
  if (!shown || wanted === watched) return;
  watched = wanted;
  sessionStorage.setItem("class", shown.class);
  ask("watch", { class: shown.class }).catch(() => (watched = null));
}

on("seat", ({ member, operator, members }) => {
  watched = null;
  signIn.hidden = true;
  signIn.reset();
  document.body.classList.add("seated");
  byId("member-choice").hidden = !member || !members;
  byId("login").hidden = members !== null;
  write(byId("login-name"), member ?? operator);
  offer(byId("member"), (members ?? []).map((name) => [name]), member);
});

on("desks", (desks) => {
  showConnection(desks.trouble ?? "Live", !desks.trouble);
  if (desks.trouble) return;
  classes = desks.classes;
  offer(classChoice, classes.map((each) => [each.class]), sessionStorage.getItem("class"));
  showClass();
});

on("refused", (why) => {
  document.body.classList.remove("seated");
  showConnection("Signed out", false);
  write(byId("sign-in-error"), why ?? "");
  signIn.hidden = false;
  signIn.elements[why ? "password" : "name"].select();
});

on("unreachable", (why) => {
  if (signIn.hidden) return notify(sentence(why), true);
  hangUp(); // it may be the wrong role, which no retry would mend
  write(byId("sign-in-error"), sentence(why));
});
on("lost", () => showConnection("Reconnecting", false));

onSubmit(signIn, ({ name, password, role }) => connect({ name: name.value, password: password.value, role: role.value }));
classChoice.onchange = showClass;
byId("sign-out").onclick = () => location.reload();
byId("member").onchange = ({ target }) => {
  sessionStorage.setItem("member", target.value);
  connect({ name: target.value });
};
