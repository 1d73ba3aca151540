-- Runs the build in buildInfo.json. It stops at any fault, and tries nothing again.

local build = obf.get_build_info()

local function stop(reason)
  machine.clear_exposure_queue()
  machine.beam_off()
  error(reason)
end

local function await(condition, timeout_s, what)
  local deadline = os.time() + timeout_s
  while not condition() do
    if os.time() > deadline then stop("Timed out waiting for " .. what) end
    system.sleep(0.5)
  end
end

local function switch_beam_on()
  if not machine.beam_is_on() and not machine.restartHV(60) then stop("The beam does not start") end
end

local function await_dark()
  await(function()
    local current = machine.get_hv_current()
    return current ~= nil and current <= 1
  end, 30, "the beam's current to fall")
end

local function heat_plate(heat)
  switch_beam_on()
  machine.start_exposure(heat.file, 4294967295)
  await(function()
    local reading = machine.get_temperature(heat.temperatureSensor)
    return reading ~= nil and reading >= heat.targetTemperature
  end, heat.timeout, "the plate to warm")
  if not machine.clear_exposure_queue() then stop("The heating does not stop") end
end

if build.startHeat then heat_plate(build.startHeat) end

for number, layer in ipairs(build.layers) do
  system.print("Layer " .. number .. " of " .. #build.layers)
  await_dark()
  if not machine.recoat_cycle(layer.layerFeed or build.layerDefaults.layerFeed) then
    stop("Recoating failed in layer " .. number)
  end
  switch_beam_on()
  if machine.start_process_step_exposures(layer.jumpSafe, {}, layer.melt, {}) ~= 0 then
    stop("The beam tripped in layer " .. number)
  end
end

machine.clear_exposure_queue()
await_dark()
machine.beam_off()
machine.power_off()
