std = "lua53"
read_globals = { "emu", "manager" }
globals = { "hubring_taps", "hubring_watch", "motor", "watch" }
