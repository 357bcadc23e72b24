// Runs a Pico 2 in rp2350js for pico2.py. Usage: node pico2_host.js PACKAGE_FOLDER UF2_FILE
//
// Each request on stdin is a time in picoseconds (float64), a count (uint32) and that many bytes for the serial port.
// The board runs until that time, and the reply on stdout is the time reached (float64), whether USB is connected, the
// number of pin changes and the number of serial bytes (uint32 each). Then come the changes' times (float64), their
// levels (uint32) and the bytes. All numbers are little-endian.
"use strict";

const fs = require("fs");
const path = require("path");
const correct = require("./pico2_corrections.js");

const CLOCK_HZ = 150e6;
const CYCLE_NS = 1e9 / CLOCK_HZ;
const PIN_COUNT = 30;
const OUTOVER = 12; // the positions of these fields in GPIOn_CTRL
const OEOVER = 14;
const INOVER = 16;

const [folder, uf2] = process.argv.slice(2);
const load = (name) => require(path.join(folder, "dist", "cjs", name));

/** Apply an override field of GPIOn_CTRL: pass, invert, low or high. */
function overridden(level, control, field) {
  const mode = (control >> field) & 3;
  return mode < 2 ? Number(level) ^ mode : mode - 2;
}

/** Records the pins' levels. rp2350js reads the overrides at the RP2040's positions, and its pads do not read back. */
class Pads {
  constructor(mcu) {
    this.levels = this.recorded = 0;
    this.times = [];
    this.changes = [];
    for (const pin of mcu.gpio.slice(0, PIN_COUNT)) {
      const bit = 1 << pin.index;
      pin.checkForUpdates = () => {
        const driven = overridden(mcu.gpioRawOutputEnable(pin.index), pin.ctrl, OEOVER);
        const high = driven ? overridden(mcu.gpioRawOutputValue(pin.index), pin.ctrl, OUTOVER) : pin.pullupEnabled;
        this.levels = high ? this.levels | bit : this.levels & ~bit;
      };
      Object.defineProperty(pin, "inputValue", {
        get: () => Boolean(overridden(pin.inputEnable && (this.levels & bit) !== 0, pin.ctrl, INOVER)),
      });
    }
  }

  sample(cycle) {
    if (this.levels !== this.recorded) {
      this.recorded = this.levels;
      this.times.push(Math.round(cycle * CYCLE_NS * 1000));
      this.changes.push(this.levels);
    }
  }
}

class Pico2 {
  constructor() {
    const { RP2350, USBCDC } = load("index.js");
    const mcu = (this.mcu = new RP2350({ coreArch: "arm" }));
    mcu.clkSys = mcu.clkPeri = CLOCK_HZ;
    mcu.logger = { debug() {}, info() {}, warn() {}, error: (name, text) => console.error(`${name}: ${text}`) };
    correct(mcu, load);
    mcu.loadFirmware(uf2);
    this.pads = new Pads(mcu);
    this.cycle = 0;
    this.connected = false;
    this.unsent = [];
    this.received = [];
    this.serial = new USBCDC(mcu.usbCtrl);
    this.serial.onDeviceConnected = () => (this.connected = true);
    this.serial.onSerialData = (data) => this.received.push(...data);
  }

  runUntil(endCycle) {
    const { mcu, pads } = this;
    const [core0, core1] = mcu.core;
    const [pio0, pio1, pio2] = mcu.pio;
    while (this.unsent.length && !this.serial.txFIFO.full) this.serial.sendSerialByte(this.unsent.shift());
    while (this.cycle < endCycle) {
      if (pio0.machinesRunning | pio1.machinesRunning | pio2.machinesRunning) {
        this.execute(0, core0);
        this.execute(1, core1);
        pio0.step();
        pio1.step();
        pio2.step();
        pads.sample(this.cycle);
        this.pass(1);
      } else if (core0.waiting && core1.waiting) {
        const alarm = mcu.clock.nextAlarm ? Math.ceil(mcu.clock.nanosToNextAlarm / CYCLE_NS) : Infinity;
        this.pass(Math.max(1, Math.min(alarm, endCycle - this.cycle)));
      } else {
        this.execute(0, core0);
        this.execute(1, core1);
        pads.sample(this.cycle);
        this.pass(core1.waiting && !core0.waiting ? Math.max(1, core0.cycles - this.cycle) : 1);
      }
    }
  }

  /** Give a core its next instruction, once the cycles of the one before have passed. */
  execute(number, core) {
    if (!core.waiting && core.cycles <= this.cycle) {
      core.cycles = this.cycle;
      this.mcu.currentCore = number;
      core.executeInstruction();
    }
  }

  pass(cycles) {
    this.cycle += cycles;
    this.mcu.clock.tick(cycles * CYCLE_NS);
  }

  reply() {
    const { times, changes } = this.pads;
    const head = Buffer.alloc(20);
    head.writeDoubleLE(Math.round(this.cycle * CYCLE_NS * 1000), 0);
    [Number(this.connected), times.length, this.received.length].forEach((n, at) => head.writeUInt32LE(n, 8 + 4 * at));
    const arrays = [new Float64Array(times), new Uint32Array(changes), new Uint8Array(this.received)];
    times.length = changes.length = this.received.length = 0;
    return Buffer.concat([head, ...arrays.map((array) => Buffer.from(array.buffer))]);
  }
}

function read(count) {
  const data = Buffer.alloc(count);
  for (let at = 0; at < count; ) {
    const more = fs.readSync(0, data, at, count - at);
    if (!more) process.exit(); // pico2.py has closed the pipe
    at += more;
  }
  return data;
}

const board = new Pico2();
for (;;) {
  const request = read(12);
  for (const byte of read(request.readUInt32LE(8))) board.unsent.push(byte);
  board.runUntil(Math.ceil(request.readDoubleLE(0) / 1000 / CYCLE_NS));
  fs.writeFileSync(1, board.reply());
}
