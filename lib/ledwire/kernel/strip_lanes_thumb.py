"""The kernels of parallel strips on rp2, for Arm. `strip_lanes_viper` documents them."""

import micropython


@micropython.asm_thumb
def spread_lane(r0, r1, r2, r3):  # slots, wire, size, lane
    add(r2, r2, r1)
    mov(r12, r2)
    mov(r4, 1)  # becomes 0x01010101 << lane
    mov(r5, 1)  # becomes 0x08040201
    mov(r6, 3)
    label(constants)
    lsl(r4, r4, 8)
    add(r4, 1)
    lsl(r5, r5, 9)
    add(r5, 1)
    sub(r6, 1)
    bne(constants)
    lsl(r4, r3)

    label(byte)
    ldrb(r2, [r1, 0])
    lsr(r6, r2, 4)
    mul(r6, r5)
    lsr(r6, r6, 3)
    lsl(r6, r3)
    ldr(r7, [r0, 0])
    eor(r6, r7)
    and_(r6, r4)
    eor(r6, r7)
    lsl(r2, r2, 28)
    lsr(r2, r2, 28)
    mul(r2, r5)
    lsr(r2, r2, 3)
    lsl(r2, r3)
    ldr(r7, [r0, 4])
    eor(r7, r2)
    and_(r7, r4)
    ldr(r2, [r0, 4])
    eor(r7, r2)
    data(2, 0xC0C0)  # stmia r0!, {r6, r7}
    add(r1, 1)
    data(2, 0x4561)  # cmp r1, r12
    bne(byte)


@micropython.asm_thumb
def sample_lane(r0, r1, r2, r3):  # samples, wire, job, mask
    mov(lr, r0)
    ldr(r4, [r2, 0])
    add(r4, r4, r1)
    mov(r12, r4)
    label(byte)
    ldrb(r4, [r1, 0])
    lsl(r4, r4, 1)
    add(r4, 1)  # a marker behind the byte: when it has gone, r4 is 0
    lsl(r4, r4, 24)

    label(bit)
    ldr(r5, [r2, 4])
    ldr(r6, [r2, 8])
    bcc(high)
    ldr(r5, [r2, 12])
    ldr(r6, [r2, 16])
    label(high)
    ldrb(r7, [r0, 0])
    orr(r7, r3)
    strb(r7, [r0, 0])
    add(r0, 1)
    sub(r5, 1)
    bne(high)
    add(r0, r0, r6)
    lsl(r4, r4, 1)
    bne(bit)

    add(r1, 1)
    data(2, 0x4561)  # cmp r1, r12
    bne(byte)
    mov(r1, lr)
    sub(r0, r0, r1)
