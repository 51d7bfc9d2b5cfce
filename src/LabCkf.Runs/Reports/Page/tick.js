// The page's clock. A hidden tab's own timers are slowed to one a minute, and it would miss how the run ended. A worker's are not.
setInterval(() => postMessage(null), 1000);
