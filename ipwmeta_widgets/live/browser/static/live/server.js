// The back end of `ipwmeta-book serve`: a Jupyter server at the page's own address.
const LOST = "The book's server cannot be reached. Is “ipwmeta-book serve” still running?";

export function backend() {
  const baseUrl = `${location.origin}/`;
  return {
    where: "on this computer",
    pagekernel: "ipwmeta_widgets.live.pagekernel",
    // The kernel starts here, while thebe is loading. Asking for a session with the same path then finds it.
    async start({ signal, path }) {
      const sessions = `${baseUrl}api/sessions`;
      const body = JSON.stringify({ path, name: path, type: "notebook", kernel: { name: "python3" } });
      const response = await fetch(sessions, { method: "POST", headers: headers(), body }).catch(() => {
        throw new Error(LOST);
      });
      if (response.status === 403) throw new Error("The server has a new token. Open the address that it printed.");
      if (!response.ok) throw new Error(`The server could not start Python (status ${response.status}).`);
      const { id } = await response.json();
      const close = () =>
        fetch(`${sessions}/${id}`, { method: "DELETE", headers: headers(), keepalive: true }).catch(
          () => {}, // The server has gone, and its kernels with it.
        );
      if (signal.aborted) close();
      signal.throwIfAborted();
      signal.addEventListener("abort", close);
      return { settings: { baseUrl }, lost: LOST };
    },
  };
}

function headers() {
  return { "X-XSRFToken": document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "" };
}
