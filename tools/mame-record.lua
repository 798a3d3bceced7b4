-- Logs what a CoCo or an Apple II does to the controller of its first drive, for `hubring replay`.
-- Give it to MAME as -autoboot_script, with -autoboot_delay 0. docs/traces.md has the rest.
local machine = manager.machine
local memory = machine.devices[":maincpu"].spaces["program"]

local function first_drive()
  local found
  for tag, device in pairs(machine.devices) do
    if device.items["0/revolution_start_time.seconds"] and (not found or tag < found) then
      found = tag
    end
  end
  return assert(found, "this machine has no floppy drive")
end

local tag = first_drive()
local apple = tag:find(":sl%d") ~= nil
local function item(name) return emu.item(machine.devices[tag].items["0/" .. name]) end
local turn_seconds, turn_attos = item("revolution_start_time.seconds"), item("revolution_start_time.attoseconds")
local image = machine.images[tag]
local log = assert(io.open(os.getenv("HUBRING_LOG") or "hubring.trace", "w"))

local function header(key, value) log:write("# ", key, ": ", value, "\n") end
header("emulator", "MAME " .. emu.app_version())
header("machine", machine.system.name)
header("board", apple and "diskii" or "coco")
if not apple then
  header("chip", "WD1773")
  header("cpu-clock-hz", 894886)
  header("initial-head", "cylinder " .. item("cyl"):read(0))
end
header("write-protect", image.exists and image.readonly and 1 or 0)
header("disk-before", image.exists and image.filename:match("[^/\\]*$") or "none")

local function nanoseconds(seconds, attos) return seconds * 1000000000 + attos // 1000000000 end
local latest, turn = 0, nil
local function line(time, text)
  latest = math.max(latest, time)
  log:write(latest, " ", text, "\n")
end

-- The drive keeps the time at which its turn began. A stopped one holds a time that never comes.
local function index()
  local seconds = turn_seconds:read(0)
  local began = seconds < 1000000 and nanoseconds(seconds, turn_attos:read(0))
  if began and began > 0 and began ~= turn then
    turn = began
    line(began, "INDEX 1")
  end
end

local function tap(format)
  return function(address, value)
    index()
    line(nanoseconds(machine.time.seconds, machine.time.attoseconds), format:format(address, value))
  end
end

local first = apple and 0xC080 + 16 * tonumber(tag:match(":sl(%d)")) or 0xFF40
local last = first + (apple and 15 or 11)
-- These are globals because the collector would otherwise end them.
hubring_taps = {
  memory:install_read_tap(first, last, "hubring", tap("R %04X %02X")),
  memory:install_write_tap(first, last, "hubring", tap("W %04X %02X")),
  not apple and memory:install_read_tap(0xFFFC, 0xFFFC, "hubring", tap("NMIACK 1")) or nil,
}
hubring_watch = coroutine.create(function()
  while true do
    emu.wait(0.02)
    index()
    log:flush()
  end
end)
assert(coroutine.resume(hubring_watch))
