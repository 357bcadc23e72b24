"""The strip kernels that every `show` needs, in Arm assembler. `strip_viper` documents them.

The inline assembler lacks some instructions, so those are written as data.
"""

import micropython


@micropython.asm_thumb
def encode_pixels(r0, r1, r2, r3):  # wire, pixels, levels, job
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

    # The fourth byte needs a pass of its own, because there are too few registers.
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
def repeat_pixel(r0, r1, r2):  # data, size, period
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
