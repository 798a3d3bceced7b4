-- For mame.py: answers the prompt, waits for DONE, and writes the text screen to screen.txt.
local machine = manager.machine
local memory = machine.devices[":maincpu"].spaces["program"]
local apple = machine.system.name:find("apple") ~= nil

local function screen()
  local text = {}
  for row = 0, apple and 23 or 15 do
    local start = 0x400 + (apple and row % 8 * 128 + row // 8 * 40 or row * 32)
    for column = 0, apple and 39 or 31 do
      text[#text + 1] = string.char((memory:read_u8(start + column) & 0x3F ~ 0x20) + 0x20)
    end
    text[#text + 1] = "\n"
  end
  return table.concat(text)
end

local function save()
  local file = assert(io.open("screen.txt", "w"))
  file:write(screen())
  file:close()
end

-- MAME can crash as the CoCo's motor stops after the tests, before the next look at the screen.
if not apple then
  motor = memory:install_write_tap(0xFF40, 0xFF40, "motor", function(_, latch)
    if latch == 0 then save() end
  end)
end

watch = coroutine.create(function()
  repeat
    emu.wait(0.5)
    local text = screen()
    if text:find("PRESS Y") then machine.natkeyboard:post("Y") end
    save()
  until text:find("DONE")
  machine:exit()
end)
assert(coroutine.resume(watch))
