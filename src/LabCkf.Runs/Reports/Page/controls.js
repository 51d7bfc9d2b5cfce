// Pause, Continue and Stop. The token stands after the # of the address, which a browser never sends by itself.

const NoToken = "This page only watches, because its address has no token. For Pause and Stop, open the second address that the terminal printed.";
const OldToken = "This page only watches, because its token belongs to another monitor. For Pause and Stop, open the address that the terminal printed last.";

const find = id => document.getElementById(id);
const token = () => new URLSearchParams(location.hash.slice(1)).get("token")?.replace(/[^\w-]/g, "");
const post = path => fetch(`control/${path}`, { method: "POST", headers: { "X-LabCkf-Token": token() }, signal: AbortSignal.timeout(30000) });

let session = null;
let checked = { key: null, isAllowed: false };
let failure = "";

// A page that is left open may meet another monitor at the same port, so each session is checked afresh.
async function isAllowed(forSession) {
  const key = `${token()} ${forSession}`;
  if (token() && key !== checked.key) {
    checked = await post("check").then(reply => ({ key, isAllowed: reply.ok }), () => ({ key: null, isAllowed: false }));
  }

  return key === checked.key && checked.isAllowed;
}

function showNote(text) {
  Object.assign(find("control-note"), { textContent: text, hidden: !text });
}

/** @param controls Null when the monitor does not answer. */
export async function showControls(controls) {
  const hasButtons = !!controls?.session && await isAllowed(controls.session);
  if (!hasButtons || controls.session !== session) {
    // The question was about a run that is no longer the one shown.
    find("confirm").close();
    failure = "";
  }

  checked = controls?.session ? checked : { key: null, isAllowed: false };
  session = hasButtons ? controls.session : null;
  find("controls").hidden = !hasButtons;
  find("pause").hidden = !!controls?.canContinue;
  find("pause").disabled = !controls?.canPause;
  find("continue").hidden = !controls?.canContinue;
  find("confirm-text").textContent = controls?.confirmation;
  showNote(controls?.session && !hasButtons ? (token() ? OldToken : NoToken) : failure || controls?.note);
}

/** @param refresh Fetches the run's state and shows it. */
export function wireControls(refresh) {
  async function ask(action) {
    try {
      const reply = await post(`${action}/${session}`);
      failure = reply.ok ? "" : await reply.text();
    } catch {
      failure = "The monitor did not answer. Ctrl-C in the run's own terminal stops the run.";
    }

    showNote(failure);
    refresh();
  }

  // Each of the two takes the other's place, so the second click of a double click would undo the first.
  ["pause", "continue"].forEach(action => find(action).addEventListener("click", event => event.detail > 1 || ask(action)));
  find("stop").addEventListener("click", () => find("confirm").showModal());
  find("keep-going").addEventListener("click", () => find("confirm").close());
  find("confirm-stop").addEventListener("click", () => { find("confirm").close(); ask("stop"); });
}
