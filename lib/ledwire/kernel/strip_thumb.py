"""The strip kernels that set the pace, for Arm. `strip_viper` documents them.

The assembler lacks register offsets, so those instructions stand as data.
"""

import micropython


@micropython.asm_thumb
def encode_thumb(r0, r1, r2, r3):  # wire, pixels, levels, job
    ldr(r4, [r3, 0])
    add(r4, r4, r0)
    mov(r12, r4)  # end of the wire
    sub(r1, r1, r0)  # from a pixel's place on the wire to the pixel
    mov(r7, 0)  # sum
    ldr(r6, [r3, 8])
    add(r2, r2, r6)  # the second table
    ldr(r4, [r3, 4])
    mov(lr, r4)  # bytes a pixel
    cmp(r4, 4)
    bne(three)

    # The fourth byte goes in a pass of its own, for want of registers.
    push({r0})
    ldr(r4, [r3, 24])
    add(r4, r4, r1)
    add(r6, r6, r6)
    add(r6, r6, r2)  # the fourth table
    label(fourth)
    data(2, 0x5D05)  # ldrb r5, [r0, r4]
    data(2, 0x5D75)  # ldrb r5, [r6, r5]
    strb(r5, [r0, 3])
    add(r7, r7, r5)
    add(r0, 4)
    data(2, 0x4560)  # cmp r0, r12
    bne(fourth)
    pop({r0})

    label(three)
    ldr(r4, [r3, 12])
    add(r4, r4, r1)
    ldr(r5, [r3, 16])
    add(r5, r5, r1)
    ldr(r6, [r3, 20])
    add(r6, r6, r1)
    ldr(r1, [r3, 8])  # from one table to the next
    label(colours)
    data(2, 0x5D03)  # ldrb r3, [r0, r4]
    sub(r3, r3, r1)
    data(2, 0x5CD3)  # ldrb r3, [r2, r3]
    strb(r3, [r0, 0])
    add(r7, r7, r3)
    data(2, 0x5D43)  # ldrb r3, [r0, r5]
    data(2, 0x5CD3)  # ldrb r3, [r2, r3]
    strb(r3, [r0, 1])
    add(r7, r7, r3)
    data(2, 0x5D83)  # ldrb r3, [r0, r6]
    add(r3, r3, r1)
    data(2, 0x5CD3)  # ldrb r3, [r2, r3]
    strb(r3, [r0, 2])
    add(r7, r7, r3)
    data(2, 0x4470)  # add r0, lr
    data(2, 0x4560)  # cmp r0, r12
    bne(colours)
    mov(r0, r7)


@micropython.asm_thumb
def repeat_thumb(r0, r1, r2):  # data, size, period
    add(r1, r1, r0)
    sub(r1, r1, r2)
    b(test)
    label(copy)
    ldrb(r3, [r0, 0])
    data(2, 0x5483)  # strb r3, [r0, r2]
    add(r0, 1)
    label(test)
    cmp(r0, r1)
    bne(copy)


@micropython.asm_thumb
def lane_thumb(r0, r1, r2, r3):  # slots, wire, size, lane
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
def sample_thumb(r0, r1, r2, r3):  # samples, wire, job, mask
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
