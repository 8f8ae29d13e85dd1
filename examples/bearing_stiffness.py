"""How stiff must the bearings be to keep the first forward critical speed above 4000 rpm? Builds a rotor in Python."""

import femrotor as fr

steel = fr.Material(youngs_modulus="210 GPa", density="7850 kg/m^3")
shaft = fr.Section(length="600 mm", outer_diameter="60 mm", material=steel)
wheel = fr.Disk(position="250 mm", outer_diameter="300 mm", inner_diameter="60 mm", thickness="50 mm", material=steel)

print("bearing stiffness (MN/m)  first forward critical speed (rpm)")
for stiffness in (1e6, 2e6, 5e6, 1e7, 1e8):
    bearings = [fr.Bearing(position=z, k=stiffness) for z in (0.0, 0.6)]
    critical = fr.critical_speeds(fr.Rotor(sections=[shaft], disks=[wheel], bearings=bearings), "20000 rpm")
    print(f"{stiffness / 1e6:24g}  {critical.speed_rpm[critical.whirl == 'forward'][0]:34.0f}")
