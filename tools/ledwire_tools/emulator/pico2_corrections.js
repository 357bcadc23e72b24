// What rp2350js 2.0.1 lacks or gets wrong, corrected at run time. `load` returns one of that package's modules.
"use strict";

const PC = 15;

/** Replace a module's function by one that gets the original as its first argument. */
function wrap(module, name, replacement) {
  const original = module[name];
  module[name] = (core, first, second, third) => replacement(original, core, first, second, third);
}

function correctInstructions(load) {
  // `ADD Rd, PC` must read its own address plus 4, and gets plus 2. Native code with `try` or `with` uses it.
  wrap(load("cortex-m33/execute-thumb16.js"), "executeThumb16", (execute, core, address, opcode) => {
    const cycles = execute(core, address, opcode);
    if ((opcode & 0xff78) === 0x4478) {
      const target = ((opcode >> 4) & 8) | (opcode & 7);
      if (target !== PC) core.regs.r[target] += 2;
    }
    return cycles;
  });

  // `VRINTR.F32` is missing, and `round()` needs it. The firmware keeps the default mode, which rounds ties to even.
  wrap(load("cortex-m33/execute-fpu.js"), "fpuExecute", (execute, core, high, low) => {
    if ((high & 0xffbf) !== 0xeeb6 || (low & 0x0fd0) !== 0x0a40) return execute(core, high, low);
    const value = core.regs.s[((low & 15) << 1) | ((low >> 5) & 1)];
    const rounded = Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
    core.regs.s[((low >> 12) << 1) | ((high >> 6) & 1)] = rounded;
    return 1;
  });
}

/** Every exclusive store succeeds in rp2350js, so both cores could take one of the firmware's spin locks. */
function addExclusiveMonitor(load) {
  const reserved = [null, null]; // for each core, the address of its last exclusive load
  const exclusive = [0x4, 0x5, 0xc, 0xd, 0xe]; // LDREXB, LDREXH, LDAEXB, LDAEXH and LDAEX, and their stores
  wrap(load("cortex-m33/execute-thumb32.js"), "executeThumb32", (execute, core, address, high, low) => {
    const wholeWord = (high & 0xffe0) === 0xe840 && low >> 12 !== PC; // LDREX and STREX; with the PC it is TT
    if (wholeWord || ((high & 0xffe0) === 0xe8c0 && exclusive.includes((low >> 4) & 15))) {
      const target = core.regs.r[high & 15];
      if (high & 0x10) {
        reserved[core.coreIndex] = target;
      } else if (reserved[core.coreIndex] === target) {
        reserved.forEach((each, number) => each === target && (reserved[number] = null));
      } else {
        core.regs.r[wholeWord ? (low >> 8) & 15 : low & 15] = 1; // the store has failed
        return 2;
      }
    }
    return execute(core, address, high, low);
  });
}

/** `Pin` works through coprocessor 0, which rp2350js decodes wrongly. This serves GPIO 0 to 31 (datasheet 3.6.1). */
function addGpioCoprocessor(load) {
  const SIO_REGISTERS = { 0: 0x10, 4: 0x30, 8: 0x04 }; // GPIO_OUT, GPIO_OE and GPIO_IN, by the instruction's CRm
  const [PUT, XOR, SET, CLEAR] = [0, 0x18, 0x08, 0x10]; // the offsets of a register's aliases
  wrap(load("cortex-m33/execute-thumb32.js"), "executeThumb32", (execute, core, address, high, low) => {
    const twoRegisters = (high & 0xffe0) === 0xec40; // MCRR or MRRC, and not MCR or MRC
    if (low & 0x0f00 || !(twoRegisters || (high & 0xff00) === 0xee00)) return execute(core, address, high, low);
    const { r } = core.regs;
    const { sio } = core.chip;
    const register = SIO_REGISTERS[low & 15];
    const [first, second] = [low >> 12, high & 15];
    const operation = twoRegisters ? (low >> 4) & 15 : (high >> 5) & 7;
    const write = (alias, value) => register && sio.writeUint32(register + alias, value, core.coreIndex);
    const alias = [PUT, XOR, SET, CLEAR][operation & 3];
    if (high & 0x10) {
      r[first] = register ? sio.readUint32(register, core.coreIndex) : 0;
      if (twoRegisters) r[second] = 0;
    } else if (operation < 4 || operation >= 8) {
      if (operation < 4 || r[second] === 0) write(alias, r[first]); // from 8 on, the second register picks the bank
    } else if (r[first] < 32) {
      // These take a pin's number, and perhaps a level or a condition.
      const level = !twoRegisters || r[second] & 1;
      if (alias === PUT) write(level ? SET : CLEAR, 1 << r[first]);
      else if (level) write(alias, 1 << r[first]);
    }
    return 1;
  });
}

/** The firmware resets core 1 through PSM.FRCE_OFF before it starts a thread, and at a soft reset. */
function addCore1Reset(mcu) {
  const [FRCE_OFF, PROC1] = [4, 1 << 24];
  const psm = mcu.peripherals[0x40018];
  const write = psm.writeUint32.bind(psm);
  psm.writeUint32 = (offset, value) => {
    if (offset !== FRCE_OFF) return write(offset, value);
    if (psm.frceOff & ~value & PROC1) {
      Object.assign(mcu.ppb.coreState[1], { vtor: 0, nvicEnabled: [0, 0], nvicPending: [0, 0], nvicActive: [0, 0] });
      mcu.core[1].reset();
    }
    psm.frceOff = value;
  };
}

/** rp2350js masks a DMA channel's CTRL as on the RP2040, and so loses BSWAP, which strips use. */
function addByteSwap(mcu) {
  const BSWAP = 1 << 24;
  const CTRL_ALIASES = [0x0c, 0x10, 0x20, 0x30];
  for (const channel of mcu.dma.channels) {
    const write = channel.writeUint32.bind(channel);
    channel.writeUint32 = (offset, value) => {
      if (CTRL_ALIASES.includes(offset)) channel.ctrl = (channel.ctrl & ~BSWAP) | (value & BSWAP);
      write(offset, value);
    };
  }
}

/** FDEBUG.TXSTALL is set in every cycle of a stall, and rp2350js sets it only in the first. `sleep()` relies on that. */
function holdStallFlags(mcu, load) {
  const FDEBUG = 8;
  const { WaitType } = load("peripherals/pio.js");
  for (const pio of mcu.pio) {
    const read = pio.readUint32.bind(pio);
    pio.readUint32 = (offset) => {
      for (const { enabled, waiting, waitType, index } of offset === FDEBUG ? pio.machines : []) {
        if (enabled && waiting && [WaitType.Out, WaitType.txFIFO].includes(waitType)) pio.fdebug |= 1 << (24 + index);
      }
      return read(offset);
    };
  }
}

/** rp2350js drops what is sent to the flash in QMI's direct mode, so no file could be written. */
function addFlashCommands(mcu) {
  const [DIRECT_CSR, DIRECT_TX, DIRECT_RX] = [0, 4, 8];
  const [ASSERT_CS0N, RXEMPTY, DWIDTH_16, NOPUSH] = [1 << 2, 1 << 16, 1 << 18, 1 << 20];
  const PAGE_PROGRAM = 0x02;
  const ERASED_BYTES = { 0x20: 4096, 0xd8: 65536 };
  mcu.peripherals[0x40030].readUint32 = () => 0; // the boot ROM takes an override in IO_QSPI as an order to give up
  const qmi = mcu.peripherals[0x400d0];
  const [read, write] = [qmi.readUint32.bind(qmi), qmi.writeUint32.bind(qmi)];
  let sent = [];
  let unread = 0; // each entry sent is answered by a zero, which as a status means "not busy"
  qmi.readUint32 = (offset) => {
    if (offset === DIRECT_RX && unread) unread--;
    return offset === DIRECT_CSR && unread ? (read(offset) & ~RXEMPTY) >>> 0 : read(offset);
  };
  qmi.writeUint32 = (offset, value) => {
    write(offset, value);
    if (offset === DIRECT_TX) {
      sent.push(value & 0xff);
      if (value & DWIDTH_16) sent.push((value >> 8) & 0xff);
      if (!(value & NOPUSH)) unread++;
    } else if (offset === DIRECT_CSR && !(value & ASSERT_CS0N)) {
      const [command, high, middle, low, ...data] = sent;
      const address = (high << 16) | (middle << 8) | low;
      if (command === PAGE_PROGRAM) data.forEach((byte, at) => (mcu.flash[address + at] &= byte));
      if (command in ERASED_BYTES) mcu.flash.fill(0xff, address, address + ERASED_BYTES[command]);
      sent = [];
    }
  };
}

module.exports = function correct(mcu, load) {
  correctInstructions(load);
  addExclusiveMonitor(load);
  addGpioCoprocessor(load);
  addCore1Reset(mcu);
  addByteSwap(mcu);
  holdStallFlags(mcu, load);
  addFlashCommands(mcu);
};
